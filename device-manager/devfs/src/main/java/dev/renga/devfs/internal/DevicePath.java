package dev.renga.devfs.internal;

import java.util.Comparator;

/** A path in devfs, which may hold one {@code #} for a number. */
record DevicePath(String text) {
  static final Comparator<String> NATURAL_ORDER =
      Comparator.comparing(DevicePath::padNumbers).thenComparing(Comparator.naturalOrder());

  private static final String ROOT = "/dev/";
  private static final int MAX_LENGTH = 255;

  /** Checks a path that is to be published. */
  static DevicePath parse(String given) {
    String text = absolute(given);
    String inner = text.substring(ROOT.length() - 1) + "/";
    if (text.length() > MAX_LENGTH) {
      throw new IllegalArgumentException("a devfs path has at most " + MAX_LENGTH + " characters");
    }
    if (text.chars().anyMatch(Character::isISOControl)) {
      throw new IllegalArgumentException("a devfs path holds no control characters");
    }
    if (inner.contains("//") || inner.contains("/./") || inner.contains("/../")) {
      throw new IllegalArgumentException(
          "'"
              + given
              + "' is no devfs path: give one such as misc/echo, with no empty, '.' or '..' part");
    }
    if (text.indexOf('#') != text.lastIndexOf('#')) {
      throw new IllegalArgumentException("a devfs path holds at most one #: " + given);
    }
    return new DevicePath(text);
  }

  static String absolute(String path) {
    return path.startsWith(ROOT) ? path : ROOT + path;
  }

  boolean isNumbered() {
    return text.contains("#");
  }

  /** What stands before the number. Paths that share it share one series of numbers. */
  String series() {
    return text.substring(0, text.indexOf('#'));
  }

  String withNumber(int number) {
    return text.replace("#", Integer.toString(number));
  }

  /** Puts each number's length before it, so that 10 sorts after 9. */
  private static String padNumbers(String path) {
    StringBuilder key = new StringBuilder();
    int at = 0;
    while (at < path.length()) {
      int end = at;
      while (end < path.length() && Character.isDigit(path.charAt(end))) {
        end++;
      }
      if (end == at) {
        key.append(path.charAt(at++));
      } else {
        key.append('0').append((char) (end - at)).append(path, at, end);
        at = end;
      }
    }
    return key.toString();
  }
}
