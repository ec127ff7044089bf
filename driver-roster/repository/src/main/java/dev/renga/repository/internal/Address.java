package dev.renga.repository.internal;

import java.net.URI;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Dictionary;
import org.jspecify.annotations.Nullable;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/**
 * One repository's configuration.
 *
 * @param label names it in messages
 * @param index a {@code file}, {@code http} or {@code https} URL
 * @param refreshSeconds how often a server is asked whether the index has changed
 */
record Address(String label, URI index, int refreshSeconds) {
  static final String PID = "renga.repository";

  private static final int DEFAULT_REFRESH = 300;
  private static final int LONGEST_REFRESH = 31_536_000;

  /** For Metatype. */
  @ObjectClassDefinition(
      name = "Renga driver repository",
      description = "An OSGi repository index whose drivers are installed on demand.")
  @interface Description {
    @AttributeDefinition(
        name = "Index",
        description = "An http, https or file URL, or a path, which may be relative to the home.")
    String url();

    @AttributeDefinition(
        required = false,
        min = "1",
        max = "" + LONGEST_REFRESH,
        description = "How often a server is asked whether the index has changed.")
    int refreshSeconds() default DEFAULT_REFRESH;
  }

  /** Throws {@link IllegalArgumentException} with the cause for settings that it cannot use. */
  static Address of(String pid, Dictionary<String, Object> properties, Path home) {
    String name = pid.substring(Math.min(pid.length(), PID.length() + 1));
    String url = text(properties.get("url"));
    if (url.isEmpty()) {
      throw new IllegalArgumentException("it needs 'url', the URL or the path of an index");
    }
    return new Address(
        name.isEmpty() ? "the repository" : "repository ".concat(name),
        index(url, home),
        seconds(text(properties.get("refreshSeconds"))));
  }

  /** As {@code equals}, whose first call on a record costs milliseconds of a boot. */
  boolean isSameAs(Address other) {
    return index.equals(other.index) && refreshSeconds == other.refreshSeconds;
  }

  private static URI index(String url, Path home) {
    int colon = url.indexOf(':');
    if (colon < 0 || !(url.startsWith("://", colon) || url.regionMatches(true, 0, "file:", 0, 5))) {
      return home.resolve(url).toUri();
    }
    return Links.check(Links.parse(url));
  }

  private static int seconds(String text) {
    try {
      int seconds = text.isEmpty() ? DEFAULT_REFRESH : Integer.parseInt(text);
      if (seconds >= 1 && seconds <= LONGEST_REFRESH) {
        return seconds;
      }
    } catch (NumberFormatException notNumber) {
      // It gets the same words as one out of range.
    }
    throw new IllegalArgumentException(
        "refreshSeconds must be a whole number from 1 up to " + LONGEST_REFRESH);
  }

  private static String text(@Nullable Object value) {
    if (value instanceof Object[] || value instanceof Collection<?>) {
      throw new IllegalArgumentException(
          "it takes one value for each key; give each index a configuration of its own");
    }
    return value == null ? "" : value.toString().strip();
  }
}
