package dev.renga.fdt.internal;

import dev.renga.driver.UnusableDeviceException;
import java.nio.ByteBuffer;

/**
 * Where the blocks of a blob lie, checked against its length (Devicetree Specification 5.2). Each
 * end is the offset of the first byte past its block.
 */
record Header(
    int reservations, int structure, int structureEnd, int strings, int stringsEnd, int end) {
  static final int MAX_BYTES = 16 << 20;

  private static final int MAGIC = 0xd00dfeed;
  private static final int OLDEST_VERSION = 16;
  private static final int VERSION = 17;

  private static final int TOTALSIZE = 4;
  private static final int OFF_DT_STRUCT = 8;
  private static final int OFF_DT_STRINGS = 12;
  private static final int OFF_MEM_RSVMAP = 16;
  private static final int VERSION_FIELD = 20;
  private static final int LAST_COMP_VERSION = 24;
  private static final int SIZE_DT_STRINGS = 32;
  private static final int SIZE_DT_STRUCT = 36;
  private static final int LENGTH = 40;

  static Header read(ByteBuffer blob) throws UnusableDeviceException {
    if (blob.limit() < Integer.BYTES || blob.getInt(0) != MAGIC) {
      throw new UnusableDeviceException("not a device tree blob: " + WrongFile.describe(blob));
    }
    if (blob.limit() < LENGTH) {
      throw damaged(blob.limit(), "it ends inside the header");
    }
    long version = field(blob, VERSION_FIELD);
    if (version < OLDEST_VERSION) {
      throw unsupported(VERSION_FIELD, version);
    }
    if (field(blob, LAST_COMP_VERSION) > VERSION) {
      throw unsupported(LAST_COMP_VERSION, field(blob, LAST_COMP_VERSION));
    }
    int end = totalSize(blob);
    int structure = start(blob, OFF_DT_STRUCT, "structure", Integer.BYTES, end);
    int strings = start(blob, OFF_DT_STRINGS, "strings", 1, end);
    return new Header(
        start(blob, OFF_MEM_RSVMAP, "memory reservation", Long.BYTES, end),
        structure,
        version < VERSION ? end : end(blob, SIZE_DT_STRUCT, "structure", structure, end),
        strings,
        end(blob, SIZE_DT_STRINGS, "strings", strings, end),
        end);
  }

  /** The error for damage at an offset from the start of the blob. */
  static UnusableDeviceException damaged(int offset, String what) {
    return refused("is damaged", offset, what);
  }

  /** The error for a blob that may be sound, but passes one of our limits at an offset. */
  static UnusableDeviceException tooLarge(int offset, String what) {
    return refused("passes a limit", offset, what);
  }

  private static UnusableDeviceException unsupported(int offset, long version) {
    return refused(
        "has an unsupported version",
        offset,
        "it needs a reader of version " + version + ", and this one reads 16 and 17");
  }

  private static UnusableDeviceException refused(String why, int offset, String what) {
    return new UnusableDeviceException(
        "the device tree blob "
            + why
            + " at offset 0x"
            + Integer.toHexString(offset)
            + ": "
            + what);
  }

  private static int totalSize(ByteBuffer blob) throws UnusableDeviceException {
    long size = field(blob, TOTALSIZE);
    if (size < LENGTH || size > blob.limit()) {
      throw damaged(TOTALSIZE, "its header says " + size + " bytes, but there are " + blob.limit());
    }
    if (size > MAX_BYTES) {
      throw tooLarge(TOTALSIZE, "it has over " + (MAX_BYTES >> 20) + " MiB");
    }
    return (int) size;
  }

  private static int start(ByteBuffer blob, int field, String block, int alignment, int end)
      throws UnusableDeviceException {
    long start = field(blob, field);
    if (start < LENGTH || start > end) {
      throw damaged(field, "the " + block + " block starts in the header or past the end");
    }
    if (start % alignment != 0) {
      throw damaged(field, "the " + block + " block is not aligned to " + alignment + " bytes");
    }
    return (int) start;
  }

  private static int end(ByteBuffer blob, int field, String block, int start, int end)
      throws UnusableDeviceException {
    long size = field(blob, field);
    if (size > end - start) {
      throw damaged(field, "the " + block + " block runs past the end");
    }
    return start + (int) size;
  }

  private static long field(ByteBuffer blob, int offset) {
    return Integer.toUnsignedLong(blob.getInt(offset));
  }
}
