package dev.renga.attribute;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** Format 1 of a {@link TypedValue}. */
final class StoredForm {
  private static final byte[] MARK = {(byte) 0xff, 'R', 1};
  private static final int HEADER = MARK.length + 1;

  private StoredForm() {}

  /** A big-endian buffer with the header in it, and room for the value. */
  static ByteBuffer start(char type, int size) {
    return ByteBuffer.allocate(HEADER + size).put(MARK).put((byte) type);
  }

  static boolean isMarked(byte[] stored) {
    return stored.length >= HEADER && Arrays.equals(stored, 0, MARK.length, MARK, 0, MARK.length);
  }

  static boolean isUtf8(byte[] stored) {
    return Arrays.equals(stored, new String(stored, UTF_8).getBytes(UTF_8));
  }

  static TypedValue decode(byte[] stored) {
    TypedValue raw = new TypedValue.Bytes(stored);
    if (!isMarked(stored)) {
      return isUtf8(stored) ? new TypedValue.Text(new String(stored, UTF_8)) : raw;
    }
    byte[] body = Arrays.copyOfRange(stored, HEADER, stored.length);
    ByteBuffer bits = ByteBuffer.wrap(body);
    return switch (stored[MARK.length]) {
      case 'i' -> body.length == Integer.BYTES ? new TypedValue.Int32(bits.getInt()) : raw;
      case 'l' -> body.length == Long.BYTES ? new TypedValue.Int64(bits.getLong()) : raw;
      case 'f' -> body.length == Integer.BYTES ? new TypedValue.Float32(bits.getInt()) : raw;
      case 'd' -> body.length == Long.BYTES ? new TypedValue.Float64(bits.getLong()) : raw;
      case 'z' -> body.length == 1 && (body[0] & ~1) == 0 ? new TypedValue.Bool(body[0] == 1) : raw;
      case 'b' -> new TypedValue.Bytes(body);
      default -> raw;
    };
  }
}
