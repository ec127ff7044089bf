package dev.renga.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;

/** What the terminal can show. All that a command prints as text passes through {@link #escape}. */
public enum Text {
  /** Any printable character. */
  UNICODE,
  /** Printable ASCII, as in the POSIX locale. */
  ASCII;

  /** What the process's locale allows. */
  public static Text forLocale() {
    return UTF_8.name().equalsIgnoreCase(System.getProperty("native.encoding")) ? UNICODE : ASCII;
  }

  /** A number with its noun, such as {@code 1 node} or {@code 2 nodes}. */
  public static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  /**
   * Spells out, as Java would, whatever could steer the terminal or break the line. Escaping twice
   * changes nothing more.
   */
  public String escape(String text) {
    StringBuilder escaped = new StringBuilder(text.length());
    for (int at = 0; at < text.length(); ) {
      int point = text.codePointAt(at);
      at += Character.charCount(point);
      if (shows(point)) {
        escaped.appendCodePoint(point);
      } else if (point == '\n' || point == '\t') {
        escaped.append(point == '\n' ? "\\n" : "\\t");
      } else {
        for (char unit : Character.toChars(point)) {
          escaped.append("\\u").append(HexFormat.of().toHexDigits(unit));
        }
      }
    }
    return escaped.toString();
  }

  private boolean shows(int point) {
    if (point < 0x80 || this == ASCII) {
      return point >= ' ' && point <= '~';
    }
    return switch (Character.getType(point)) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.SURROGATE,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR ->
          false;
      default -> true;
    };
  }
}
