package dev.renga.roster.internal.config;

import dev.renga.roster.internal.match.Words;
import java.util.ArrayList;
import java.util.List;

/**
 * One {@code key = value} of a file.
 *
 * @param values one for plain text, commas and all; one for each piece in quotes or brackets
 * @param plain whether the value has neither quotes nor brackets
 * @param comment what follows the value on its line, with the space before it
 * @param line where the setting starts, from 1
 * @param lastLine where it ends, which is further down if it is continued
 */
record Setting(
    String key, List<String> values, boolean plain, String comment, int line, int lastLine) {
  private static final String OPENING = "\"'\u201c\u201e\u2018";
  private static final String DOUBLE_CLOSING = "\"\u201d\u201c";
  private static final String SINGLE_CLOSING = "'\u2019";

  /** Reads a line that is neither blank nor a comment. */
  static Setting parse(String text, int line, int lastLine) throws BadSetting {
    int split = 0;
    while (split < text.length() && text.charAt(split) != '=' && text.charAt(split) != ':') {
      split++;
    }
    String key = unquote(text.substring(0, split).strip());
    if (split == text.length() || key.isEmpty() || !key.chars().allMatch(Setting::fitsKey)) {
      throw new BadSetting(line, "expected 'key = value', found " + Words.quote(text));
    }
    String rest = text.substring(split + 1);
    String value = rest.strip();
    boolean bracketed = value.startsWith("[") && !value.matches("\\[(\\p{XDigit}{2})+].*");
    if (bracketed || (!value.isEmpty() && OPENING.indexOf(value.charAt(0)) >= 0)) {
      List<String> values = new ArrayList<>();
      int end = readList(value, bracketed, values, line);
      return new Setting(key, values, false, comment(value, end), line, lastLine);
    }
    int end = 0;
    while (end < rest.length() && !startsComment(rest, end)) {
      end++;
    }
    value = rest.substring(0, end).strip();
    int length = value.length();
    while (length > 0 && ",; \t".indexOf(value.charAt(length - 1)) >= 0) {
      length--;
    }
    return new Setting(
        key, List.of(value.substring(0, length)), true, comment(rest, end), line, lastLine);
  }

  /** Reads pieces, quoted or bare, up to any comment, and returns where that starts. */
  private static int readList(String text, boolean bracketed, List<String> into, int line)
      throws BadSetting {
    boolean open = bracketed;
    int at = bracketed ? 1 : 0;
    while (at < text.length() && text.charAt(at) != '#') {
      char c = text.charAt(at);
      if (OPENING.indexOf(c) >= 0) {
        int end = find(text, at + 1, c == '\'' || c == '\u2018' ? SINGLE_CLOSING : DOUBLE_CLOSING);
        if (end == text.length()) {
          throw new BadSetting(line, "a quote is not closed");
        }
        into.add(text.substring(at + 1, end));
        at = end + 1;
      } else if (",; \t".indexOf(c) >= 0 || (open && c == ']')) {
        open &= c != ']';
        at++;
      } else {
        int end = find(text, at + 1, ",; \t]");
        into.add(text.substring(at, end));
        at = end;
      }
    }
    if (open) {
      throw new BadSetting(line, "a '[' is not closed");
    }
    return at;
  }

  private static int find(String text, int from, String anyOf) {
    int at = from;
    while (at < text.length() && anyOf.indexOf(text.charAt(at)) < 0) {
      at++;
    }
    return at;
  }

  private static boolean startsComment(String text, int at) {
    return text.charAt(at) == '#' && at > 0 && Character.isWhitespace(text.charAt(at - 1));
  }

  private static String comment(String text, int start) {
    String comment = text.substring(text.substring(0, start).stripTrailing().length());
    // After a quote it needs no space, but it does after the plain value that an edit puts there.
    return (comment.startsWith("#") ? " " + comment : comment).stripTrailing();
  }

  /** The text without the pair of quotes around it, if it has one. */
  static String unquote(String text) {
    int last = text.length() - 1;
    boolean quoted =
        last > 0
            && OPENING.indexOf(text.charAt(0)) >= 0
            && (DOUBLE_CLOSING + SINGLE_CLOSING).indexOf(text.charAt(last)) >= 0;
    return quoted ? text.substring(1, last) : text;
  }

  private static boolean fitsKey(int c) {
    return Character.isLetterOrDigit(c) || "._-#,@+/$*".indexOf(c) >= 0;
  }
}
