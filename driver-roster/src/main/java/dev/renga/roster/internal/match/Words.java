package dev.renga.roster.internal.match;

import java.nio.file.FileSystemException;
import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Helps to word messages about text that someone else wrote. */
public final class Words {
  private static final int LONGEST = 120;

  private Words() {}

  /** The text in quotes, cut short if it is long. */
  public static String quote(String text) {
    return "'" + (text.length() > LONGEST ? text.substring(0, LONGEST) + "..." : text) + "'";
  }

  /** The text as one line that cannot steer a terminal. */
  public static String oneLine(String text) {
    StringBuilder line = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      boolean hidden = Character.isISOControl(c) || Character.getType(c) == Character.FORMAT;
      line.append(Character.isWhitespace(c) ? ' ' : hidden ? '?' : c);
    }
    return line.toString();
  }

  /** What went wrong, in the words of the innermost cause. */
  public static String reason(Throwable failure) {
    Throwable root = failure;
    for (int depth = 0; depth < 20 && root.getCause() != null; depth++) {
      root = root.getCause();
    }
    String message = root.getMessage();
    String kind = root.getClass().getSimpleName();
    if (message == null) {
      return kind;
    }
    // These give only the name of a class or a file.
    boolean bare =
        root instanceof LinkageError
            || root instanceof ReflectiveOperationException
            || root instanceof FileSystemException;
    return oneLine(bare ? kind + ": " + message : message);
  }

  /** The end of a message that names the nearest known word, or nothing if none is known. */
  public static String hint(String word, Collection<String> known) {
    return nearest(word, known).map(near -> "; the nearest is " + quote(near)).orElse("");
  }

  /** The known word that takes the fewest edits to reach. */
  public static Optional<String> nearest(String word, Collection<String> known) {
    return known.stream()
        .min(
            Comparator.<String>comparingInt(other -> distance(word, other))
                .thenComparing(Comparator.naturalOrder()));
  }

  /** The Levenshtein distance between the beginnings of two words, whatever their case. */
  public static int distance(String first, String second) {
    String a = beginning(first);
    String b = beginning(second);
    int[] row = new int[b.length() + 1];
    for (int j = 0; j < row.length; j++) {
      row[j] = j;
    }
    for (int i = 0; i < a.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j < row.length; j++) {
        int replaced = diagonal + (a.charAt(i) == b.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[b.length()];
  }

  private static String beginning(String word) {
    return word.substring(0, Math.min(word.length(), LONGEST)).toLowerCase(Locale.ROOT);
  }
}
