package dev.renga.roster;

import java.util.Arrays;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A version for people to read. It takes no part in ranking or resolving.
 *
 * @param internal such as a build number
 * @param shortText up to 255 characters
 * @param longText up to 4,095 characters
 */
public record VersionInfo(
    int major,
    int middle,
    int minor,
    Variety variety,
    int internal,
    String shortText,
    String longText) {
  /** The most characters in the short text. */
  public static final int MAX_SHORT = 255;

  /** The most characters in the long text. */
  public static final int MAX_LONG = 4095;

  /** Version 0.0.0 in development, with no text. */
  public static final VersionInfo NONE = new VersionInfo(0, 0, 0, Variety.DEVELOPMENT, 0, "", "");

  private static final Pattern NUMBERS =
      Pattern.compile("(\\d{1,9})(?:\\.(\\d{1,9}))?(?:\\.(\\d{1,9}))?");

  /** How far a version has come. */
  public enum Variety {
    DEVELOPMENT,
    ALPHA,
    BETA,
    GAMMA,
    GOLDEN_MASTER,
    FINAL;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /** Refuses a negative number, and a text that is too long. */
  public VersionInfo {
    if ((major | middle | minor | internal) < 0) {
      throw new IllegalArgumentException("a version's numbers cannot be negative");
    }
    if (shortText.length() > MAX_SHORT || longText.length() > MAX_LONG) {
      throw new IllegalArgumentException(
          "a version's short text holds at most 255 characters, and its long text 4,095");
    }
  }

  /**
   * A copy with the numbers of a text such as {@code 1.2.3 beta 7}. A variety or an internal number
   * that is left out stays as it is.
   *
   * @throws IllegalArgumentException if the text has another form
   */
  public VersionInfo withNumbers(String text) {
    String[] words = text.strip().toLowerCase(Locale.ROOT).split("\\s+", -1);
    Matcher numbers = NUMBERS.matcher(words[0]);
    Optional<Variety> named =
        Stream.of(Variety.values())
            .filter(one -> words.length < 2 ? one == variety : one.toString().equals(words[1]))
            .findFirst();
    String build = words.length < 3 ? "0" : words[2];
    if (!numbers.matches() || named.isEmpty() || words.length > 3 || !build.matches("\\d{1,9}")) {
      throw new IllegalArgumentException(
          "'%s' is no version such as '1.2.3 beta 7'; the varieties are %s"
              .formatted(text, Arrays.toString(Variety.values()).replaceAll("[\\[\\]]", "")));
    }
    return new VersionInfo(
        number(numbers, 1),
        number(numbers, 2),
        number(numbers, 3),
        named.get(),
        words.length < 3 ? internal : Integer.parseInt(build),
        shortText,
        longText);
  }

  /** A copy with these texts. */
  public VersionInfo withTexts(String newShort, String newLong) {
    return new VersionInfo(major, middle, minor, variety, internal, newShort, newLong);
  }

  /** All but the texts, as {@link #withNumbers} reads it. */
  public String numbers() {
    return major + "." + middle + "." + minor + " " + variety + " " + internal;
  }

  private static int number(Matcher numbers, int group) {
    return Integer.parseInt(Objects.requireNonNullElse(numbers.group(group), "0"));
  }
}
