package dev.renga.roster.internal.config;

import dev.renga.roster.internal.match.Clause;
import dev.renga.roster.internal.match.Words;
import java.math.BigInteger;
import java.util.Set;

/**
 * What Metatype says of one key.
 *
 * @param type such as {@code String} or {@code Long}
 * @param min the least value of an integer, or nothing
 * @param max the greatest, or nothing
 */
public record KeyDescription(String key, String type, String min, String max) {
  private static final Set<String> INTEGERS = Set.of("Long", "Integer", "Short", "Byte");
  private static final String INTEGER = "[-+]?[0-9]{1,19}";

  /** Refuses a value that should be an integer within the limits, and is not. */
  void check(Object value) throws BadSetting {
    if (!INTEGERS.contains(type)) {
      return;
    }
    for (Object item : Clause.items(value)) {
      String text = item.toString();
      if (!text.matches(INTEGER) || exceeds(min, text) || exceeds(text, max)) {
        String limits =
            (min.isEmpty() ? "" : " from " + min) + (max.isEmpty() ? "" : " up to " + max);
        throw new BadSetting(
            key, key + " must be a whole number" + limits + ", not " + Words.quote(text));
      }
    }
  }

  private static boolean exceeds(String first, String second) {
    return first.matches(INTEGER)
        && second.matches(INTEGER)
        && new BigInteger(first).compareTo(new BigInteger(second)) > 0;
  }
}
