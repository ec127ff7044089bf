package dev.renga.drivers.simpleframebuffer;

import dev.renga.driver.UnusableDeviceException;

/** How a pixel lies in a little-endian word, from the top bit down. */
enum Format {
  RGB,
  BGR,
  RGB565;

  private static final int OPAQUE = 0xff00_0000;

  static Format named(String name) throws UnusableDeviceException {
    return switch (name) {
      case "a8r8g8b8", "x8r8g8b8" -> RGB;
      case "a8b8g8r8", "x8b8g8r8" -> BGR;
      case "r5g6b5" -> RGB565;
      default ->
          throw new UnusableDeviceException(
              "format is none of a8r8g8b8, x8r8g8b8, a8b8g8r8, x8b8g8r8 and r5g6b5");
    };
  }

  int bytes() {
    return this == RGB565 ? 2 : 4;
  }

  int pack(int rgb) {
    return switch (this) {
      case RGB -> OPAQUE | rgb;
      case BGR -> OPAQUE | Integer.reverseBytes(rgb) >>> 8;
      case RGB565 -> (rgb >> 8 & 0xf800) | (rgb >> 5 & 0x07e0) | (rgb >> 3 & 0x001f);
    };
  }

  int unpack(int word) {
    return switch (this) {
      case RGB -> word & ~OPAQUE;
      case BGR -> Integer.reverseBytes(word) >>> 8;
      case RGB565 -> widen(word >> 11, 5) << 16 | widen(word >> 5, 6) << 8 | widen(word, 5);
    };
  }

  /** Repeats the top bits, so that white stays white. */
  private static int widen(int field, int bits) {
    int value = field & ((1 << bits) - 1);
    return value << (8 - bits) | value >> (2 * bits - 8);
  }
}
