package dev.renga.attribute;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The value of an extended attribute. Immutable; {@code toString} gives the value alone.
 *
 * <p>Text is stored as plain UTF-8, so what {@code setfattr} writes is text, and {@code getfattr}
 * shows ours. Bytes that can be taken for nothing else are stored as they are. Any other value is
 * the bytes {@code FF 52}, which no UTF-8 starts with, the format {@code 01}, a letter for the type
 * ({@code i l f d z b}, in the order of the types below) and the bits, most significant first.
 */
public sealed interface TypedValue {
  /** Reads a stored value. What is neither UTF-8 nor of a known format and type is bytes. */
  static TypedValue decode(byte[] stored) {
    return StoredForm.decode(stored);
  }

  /** The stored form, from which {@link #decode} gives an equal value on any machine. */
  byte[] encode();

  /** A signed integer of 32 bits. */
  record Int32(int value) implements TypedValue {
    @Override
    public byte[] encode() {
      return StoredForm.start('i', Integer.BYTES).putInt(value).array();
    }

    @Override
    public String toString() {
      return Integer.toString(value);
    }
  }

  /** A signed integer of 64 bits. */
  record Int64(long value) implements TypedValue {
    @Override
    public byte[] encode() {
      return StoredForm.start('l', Long.BYTES).putLong(value).array();
    }

    @Override
    public String toString() {
      return Long.toString(value);
    }
  }

  /** An IEEE 754 single. It is held as bits, since a processor may alter a NaN that it loads. */
  record Float32(int bits) implements TypedValue {
    /** The bits of a number. */
    public static Float32 of(float value) {
      return new Float32(Float.floatToRawIntBits(value));
    }

    /** The number. */
    public float value() {
      return Float.intBitsToFloat(bits);
    }

    @Override
    public byte[] encode() {
      return StoredForm.start('f', Integer.BYTES).putInt(bits).array();
    }

    @Override
    public String toString() {
      return Float.toString(value());
    }
  }

  /** An IEEE 754 double, held as bits for the same reason. */
  record Float64(long bits) implements TypedValue {
    /** The bits of a number. */
    public static Float64 of(double value) {
      return new Float64(Double.doubleToRawLongBits(value));
    }

    /** The number. */
    public double value() {
      return Double.longBitsToDouble(bits);
    }

    @Override
    public byte[] encode() {
      return StoredForm.start('d', Long.BYTES).putLong(bits).array();
    }

    @Override
    public String toString() {
      return Double.toString(value());
    }
  }

  /** True or false. */
  record Bool(boolean value) implements TypedValue {
    @Override
    public byte[] encode() {
      return StoredForm.start('z', 1).put((byte) (value ? 1 : 0)).array();
    }

    @Override
    public String toString() {
      return Boolean.toString(value);
    }
  }

  /** Bytes, shown in hex. */
  final class Bytes implements TypedValue {
    private final byte[] value;

    /** Copies the bytes. */
    public Bytes(byte[] value) {
      this.value = value.clone();
    }

    /** A copy of the bytes. */
    public byte[] value() {
      return value.clone();
    }

    @Override
    public byte[] encode() {
      boolean plain = !StoredForm.isUtf8(value) && !StoredForm.isMarked(value);
      ByteBuffer stored =
          plain ? ByteBuffer.allocate(value.length) : StoredForm.start('b', value.length);
      return stored.put(value).array();
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Bytes bytes && Arrays.equals(value, bytes.value);
    }

    @Override
    public int hashCode() {
      return Arrays.hashCode(value);
    }

    @Override
    public String toString() {
      return HexFormat.of().formatHex(value);
    }
  }

  /** Unicode text. */
  record Text(String value) implements TypedValue {
    /** Refuses half of a surrogate pair, which UTF-8 cannot hold. */
    public Text {
      if (!UTF_8.newEncoder().canEncode(value)) {
        throw new IllegalArgumentException("the text holds half of a surrogate pair");
      }
    }

    @Override
    public byte[] encode() {
      return value.getBytes(UTF_8);
    }

    @Override
    public String toString() {
      return value;
    }
  }
}
