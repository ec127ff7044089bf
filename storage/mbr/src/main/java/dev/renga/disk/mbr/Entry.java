package dev.renga.disk.mbr;

import dev.renga.disk.system.Medium;
import dev.renga.disk.system.Slot;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One of the four partition records of a boot record: UEFI 2.10, section 5.2.1.
 *
 * @param start in blocks, from a base that depends on the record
 */
record Entry(int status, int type, long start, long blocks) {
  static final Entry EMPTY = new Entry(0, 0, 0, 0);
  static final int SECTOR = 512;
  static final int TABLE = 446;
  static final int EXTENDED = 0x05;
  static final int PROTECTIVE = 0xee;

  private static final int SIZE = 16;
  private static final int SIGNATURE = 510;
  private static final int HEADS = 255;
  private static final int SECTORS = 63;

  static ByteBuffer sector(Medium disk, long offset) throws IOException {
    return disk.read(offset, SECTOR).order(ByteOrder.LITTLE_ENDIAN);
  }

  static boolean isSigned(ByteBuffer sector) {
    return sector.getShort(SIGNATURE) == (short) 0xaa55;
  }

  static void sign(ByteBuffer sector) {
    sector.putShort(SIGNATURE, (short) 0xaa55);
  }

  static List<Entry> allOf(ByteBuffer sector) {
    return IntStream.range(0, 4).mapToObj(index -> read(sector, TABLE + index * SIZE)).toList();
  }

  private static Entry read(ByteBuffer sector, int at) {
    return new Entry(
        sector.get(at) & 0xff,
        sector.get(at + 4) & 0xff,
        Integer.toUnsignedLong(sector.getInt(at + 8)),
        Integer.toUnsignedLong(sector.getInt(at + 12)));
  }

  /** The record of a partition, for a table whose addresses count from block {@code base}. */
  static Entry of(Slot slot, int blockSize, long base) {
    return new Entry(
        (int) slot.attributes(),
        Integer.parseInt(slot.type(), 16),
        slot.extent().offset() / blockSize - base,
        slot.extent().size() / blockSize);
  }

  static boolean isExtended(int type) {
    return type == EXTENDED || type == 0x0f || type == 0x85;
  }

  /** As in Linux, a record counts by its size: type 0 only hides it. */
  boolean isUsed() {
    return blocks != 0;
  }

  /** Stores the record, unless the sector has it already, maybe for another geometry. */
  void write(ByteBuffer sector, int index, long base) {
    int at = TABLE + index * SIZE;
    if (equals(read(sector, at))) {
      return;
    }
    sector.put(at, new byte[SIZE]);
    if (isUsed()) {
      sector.put(at, (byte) status).put(at + 1, chs(base + start));
      sector.put(at + 4, (byte) type).put(at + 5, chs(base + start + blocks - 1));
      sector.putInt(at + 8, (int) start).putInt(at + 12, (int) blocks);
    }
  }

  private static byte[] chs(long lba) {
    long block = Math.min(lba, 1024L * HEADS * SECTORS - 1);
    long cylinder = block / (HEADS * SECTORS);
    return new byte[] {
      (byte) (block / SECTORS % HEADS),
      (byte) ((block % SECTORS + 1) | ((cylinder >> 2) & 0xc0)),
      (byte) cylinder
    };
  }
}
