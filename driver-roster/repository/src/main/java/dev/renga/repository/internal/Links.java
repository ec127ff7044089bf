package dev.renga.repository.internal;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Locale;

/**
 * The URLs that may be followed. Each method throws {@link IllegalArgumentException} for others.
 */
final class Links {
  private Links() {}

  /** Reads a URL, in which people and some indexers leave spaces as they are. */
  static URI parse(String text) {
    try {
      return new URI(text.replace(" ", "%20"));
    } catch (URISyntaxException malformed) {
      throw new IllegalArgumentException("the URL is malformed: " + malformed.getReason());
    }
  }

  /** Where a link in an index, or a redirect, leads. A server may not point at a local file. */
  static URI resolve(URI base, String link) {
    URI target = check(base.resolve(parse(link)));
    if (isFile(target) && !isFile(base)) {
      throw new IllegalArgumentException("a server may not point at the local file " + target);
    }
    return target;
  }

  static URI check(URI url) {
    if (url.getRawUserInfo() != null) {
      throw new IllegalArgumentException("a user or a password in the URL is not supported");
    }
    String scheme = String.valueOf(url.getScheme()).toLowerCase(Locale.ROOT);
    if (isFile(url)) {
      if (url.isOpaque()
          || url.getRawAuthority() != null
          || url.getRawQuery() != null
          || url.getRawFragment() != null) {
        throw new IllegalArgumentException(url + " is no file:///absolute/path");
      }
    } else if (!scheme.equals("http") && !scheme.equals("https")) {
      throw new IllegalArgumentException(url + " is no http, https or file URL");
    } else if (url.getRawAuthority() == null) {
      throw new IllegalArgumentException(url + " names no host");
    }
    return url;
  }

  static boolean isFile(URI url) {
    return "file".equalsIgnoreCase(url.getScheme());
  }

  /** For messages. */
  static String show(URI url) {
    return isFile(url) ? url.getPath() : url.toString();
  }
}
