package dev.renga.xfs.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.util.Arrays;

/**
 * Names as text, without loss. XFS stores bytes; they are taken as UTF-8, and a byte that is no
 * part of that becomes the lone surrogate U+DC00 plus its value.
 */
public final class RawText {
  private static final int ESCAPE = 0xdc00;

  private RawText() {}

  /** The text for these bytes. */
  public static String decode(byte[] bytes) {
    String plain = new String(bytes, UTF_8);
    if (plain.indexOf(0xfffd) < 0) {
      return plain;
    }
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    while (decoder.decode(in, out, true).isError()) {
      out.put((char) (ESCAPE + Byte.toUnsignedInt(in.get())));
    }
    return out.flip().toString();
  }

  /** Whether the text has no NUL, and no lone surrogate but those that stand for bytes. */
  public static boolean isEncodable(String text) {
    return text.codePoints()
        .allMatch(
            point ->
                point != 0 && (isByte(point) || Character.getType(point) != Character.SURROGATE));
  }

  /** The bytes for a text that {@link #isEncodable}. */
  public static byte[] encode(String text) {
    ByteBuffer out = ByteBuffer.allocate(3 * text.length());
    for (int at = 0; at < text.length(); ) {
      int point = text.codePointAt(at);
      at += Character.charCount(point);
      if (point < 0x80 || isByte(point)) {
        out.put((byte) point);
      } else {
        out.put(Character.toString(point).getBytes(UTF_8));
      }
    }
    return Arrays.copyOf(out.array(), out.position());
  }

  private static boolean isByte(int point) {
    return point >= ESCAPE + 0x80 && point <= ESCAPE + 0xff;
  }
}
