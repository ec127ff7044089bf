package dev.renga.disk.gpt;

import dev.renga.disk.system.Medium;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** What the first block of a GPT disk holds: section 5.2.3. */
enum ProtectiveMbr {
  /** No MBR, or one with no partitions. */
  MISSING,
  PROTECTIVE,
  /** A protective entry, and others that repeat GPT partitions. */
  HYBRID,
  /** An MBR with partitions of its own, which makes any GPT a leftover. */
  LEGACY;

  private static final int START = 440;
  private static final int RECORDS = 446 - START;
  private static final int RECORD_SIZE = 16;
  private static final int SIGNATURE = 510 - START;
  private static final byte GPT_PROTECTIVE = (byte) 0xee;

  static ProtectiveMbr of(Medium disk) throws IOException {
    ByteBuffer mbr = disk.read(START, SIGNATURE + 2);
    boolean protective = false;
    boolean others = false;
    for (int at = RECORDS; at < SIGNATURE; at += RECORD_SIZE) {
      byte type = mbr.get(at + 4);
      protective |= type == GPT_PROTECTIVE;
      others |= type != GPT_PROTECTIVE && type != 0;
    }
    if (mbr.getShort(SIGNATURE) != 0x55aa) {
      return MISSING;
    }
    return protective ? (others ? HYBRID : PROTECTIVE) : (others ? LEGACY : MISSING);
  }

  /** Writes one that covers the disk. A boot indicator, which some firmware wants, stays. */
  static void write(Medium disk, long blocks) throws IOException {
    ByteBuffer old = disk.read(START, SIGNATURE + 2);
    ByteBuffer mbr = ByteBuffer.allocate(old.capacity()).order(ByteOrder.LITTLE_ENDIAN);
    if (of(disk) == PROTECTIVE) {
      mbr.put(0, old, 0, RECORDS + 1);
    }
    mbr.put(RECORDS + 1, new byte[] {0, 2, 0, GPT_PROTECTIVE, -1, -1, -1});
    mbr.putInt(RECORDS + 8, 1).putInt(RECORDS + 12, (int) Math.min(blocks - 1, 0xffffffffL));
    mbr.putShort(SIGNATURE, (short) 0xaa55);
    if (!mbr.equals(old)) {
      disk.write(START, mbr);
    }
  }
}
