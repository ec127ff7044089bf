package dev.renga.devfs;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * One record from a device under {@code /dev/input}: eight little-endian bytes, with the types and
 * codes of Linux's evdev. A read gives whole records only.
 */
public record InputEvent(int type, int code, int value) {
  /** The length of a record. */
  public static final int BYTES = 8;

  /** The type that ends a group of events. */
  public static final int SYN = 0;

  /** The type of a key or button; the value is 1 for down, 0 for up and 2 for a repeat. */
  public static final int KEY = 1;

  /** The type of a relative movement. */
  public static final int REL = 2;

  /** The type of an absolute position. */
  public static final int ABS = 3;

  /** Takes one record from the buffer, whatever the buffer's byte order. */
  public static InputEvent readFrom(ByteBuffer from) {
    long bits = littleEndian(from, from.getLong());
    return new InputEvent((int) bits & 0xffff, (int) bits >>> 16, (int) (bits >>> 32));
  }

  /** Puts this record into the buffer, whatever the buffer's byte order. */
  public void writeTo(ByteBuffer into) {
    into.putLong(
        littleEndian(into, (type & 0xffffL) | (code & 0xffffL) << 16 | (long) value << 32));
  }

  private static long littleEndian(ByteBuffer buffer, long bits) {
    return buffer.order().equals(ByteOrder.LITTLE_ENDIAN) ? bits : Long.reverseBytes(bits);
  }
}
