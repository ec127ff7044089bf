package dev.renga.node;

import java.util.HexFormat;
import java.util.Optional;

/** One typed value of an attribute. Values are immutable and compare by content. */
public sealed interface Value {
  /** Text, compared with regard to case. */
  record Text(String text) implements Value {
    @Override
    public String toString() {
      return text;
    }
  }

  /** An unsigned integer of up to 64 bits. */
  record Unsigned(long bits) implements Value {
    /** Reads decimal or {@code 0x} hex. Empty if the text is neither, or needs over 64 bits. */
    public static Optional<Unsigned> parse(String text) {
      boolean hex = text.startsWith("0x") || text.startsWith("0X");
      String digits = hex ? text.substring(2) : text;
      int radix = hex ? 16 : 10;
      if (digits.isEmpty()
          || !digits.chars().allMatch(c -> c < 128 && Character.digit(c, radix) >= 0)) {
        return Optional.empty();
      }
      try {
        return Optional.of(new Unsigned(Long.parseUnsignedLong(digits, radix)));
      } catch (NumberFormatException tooLarge) {
        return Optional.empty();
      }
    }

    @Override
    public String toString() {
      return Long.toUnsignedString(bits);
    }
  }

  /** Bytes, held as lower-case hex with two digits for each. */
  record Bytes(String hex) implements Value {
    /** Refuses text that is not whole bytes of hex. */
    public Bytes {
      hex = HexFormat.of().formatHex(HexFormat.of().parseHex(hex));
    }

    /** Copies the bytes. */
    public static Bytes of(byte[] bytes) {
      return new Bytes(HexFormat.of().formatHex(bytes));
    }

    /** Reads the form that {@link #toString} writes, such as {@code [00ff]}. */
    public static Optional<Bytes> parse(String text) {
      if (!text.startsWith("[") || !text.endsWith("]")) {
        return Optional.empty();
      }
      try {
        return Optional.of(new Bytes(text.substring(1, text.length() - 1)));
      } catch (IllegalArgumentException notHex) {
        return Optional.empty();
      }
    }

    /** A copy of the bytes. */
    public byte[] toArray() {
      return HexFormat.of().parseHex(hex);
    }

    @Override
    public String toString() {
      return "[" + hex + "]";
    }
  }
}
