package dev.renga.web.guard;

import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Tells the requests that another site has caused from the user's own. A browser adds the password
 * to both, and the console's stock tabs have no tokens, so it goes by the headers that a page
 * cannot set. A GET is judged like any other, as nothing says that every tab's GET changes nothing.
 */
final class Provenance {
  /** Any port, so that a tunnel works. A name that somebody's DNS answers for is not here. */
  private static final Pattern LOOPBACK =
      Pattern.compile("(?i)(127\\.0\\.0\\.1|localhost|\\[::1])(:[0-9]{1,5})?");

  /** The peer is checked too, since a configuration can have the server listen elsewhere. */
  private static final Pattern LOCAL_PEER = Pattern.compile("127\\.[0-9.]+|\\[?(0:){7}1]?");

  private Provenance() {}

  /** Why a request from this address with these headers is refused. Empty if it is not. */
  static Optional<String> objection(String peer, Function<String, @Nullable String> headers) {
    if (!LOCAL_PEER.matcher(peer).matches()) {
      return Optional.of("this console serves only its own machine");
    }
    String host = headers.apply("Host");
    if (host == null || !LOOPBACK.matcher(host).matches()) {
      return Optional.of("this console answers only to the names 127.0.0.1 and localhost");
    }
    String own = "http://" + host;
    String site = headers.apply("Sec-Fetch-Site");
    String origin = headers.apply("Origin");
    String referer = headers.apply("Referer");
    // Another port of this host is "same-site", and may be anybody's.
    boolean foreign =
        (site != null && !site.equals("same-origin") && !site.equals("none"))
            || (origin != null && !origin.equalsIgnoreCase(own))
            || (referer != null && !referer.regionMatches(true, 0, own + "/", 0, own.length() + 1));
    return foreign
        ? Optional.of("this console takes no request from another site; type its address instead")
        : Optional.empty();
  }
}
