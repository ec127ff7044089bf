package dev.renga.launcher;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The name of a new driver, and the Java names that follow from it. */
record DriverName(String text) {
  private static final int LONGEST = 60;
  private static final Pattern SHAPE = Pattern.compile("[A-Za-z][A-Za-z0-9]*([-_.][A-Za-z0-9]+)*");

  /** The launcher runs on a bare JRE, which need not have the compiler's list. */
  private static final String KEYWORDS =
      """
      abstract assert boolean break byte case catch char class const continue default do double else
      enum extends false final finally float for goto if implements import instanceof int interface
      long native new null package private protected public return short static strictfp super switch
      synchronized this throw throws transient true try void volatile while
      """;

  static DriverName parse(String text) throws UsageException {
    if (text.length() > LONGEST || !SHAPE.matcher(text).matches()) {
      throw new UsageException(
          "'%s' cannot name a driver: use up to %d letters, digits and single hyphens, a letter first, as in my-uart"
              .formatted(text, LONGEST));
    }
    return new DriverName(text);
  }

  String packageName() {
    String last = text.replaceAll("[-_.]", "").toLowerCase(Locale.ROOT);
    return "com.example." + last + (List.of(KEYWORDS.split("\\s", -1)).contains(last) ? "_" : "");
  }

  String className() {
    String stem =
        Stream.of(text.split("[-_.]", -1))
            .map(word -> Character.toUpperCase(word.charAt(0)) + word.substring(1))
            .collect(joining());
    return stem.matches(".+Driver") ? stem : stem + "Driver";
  }
}
