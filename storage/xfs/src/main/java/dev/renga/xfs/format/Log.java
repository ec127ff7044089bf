package dev.renga.xfs.format;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;

/** Tells whether the log ends in an unmount record. It is never replayed. */
public final class Log {
  private static final int UNIT = Superblock.BASIC_BLOCK;
  private static final int RECORD_MAGIC = 0xfeedbabe;
  private static final int UNMOUNT = 0x20;
  private static final int BYTES_PER_HEADER = 32 << 10;
  private static final int LONGEST_RECORD = (256 << 10) / UNIT + 8;

  private final Source source;
  private final long start;
  private final long units;

  private Log(Superblock superblock, Source source) {
    this.source = source;
    start = superblock.offsetOf(superblock.logStart);
    units = superblock.logBlocks * superblock.blockSize / UNIT;
  }

  /** Why the volume may lack its last changes; empty if it was unmounted cleanly. */
  public static Optional<String> problem(Superblock superblock, Source source) throws IOException {
    if (superblock.logStart == 0) {
      return Optional.of("the XFS log is on another device, so it cannot be known to be clean");
    }
    return new Log(superblock, source).isClean()
        ? Optional.empty()
        : Optional.of(
            "the XFS log is unclean, so the last changes may be missing or look like damage;"
                + " mount and unmount the volume on Linux to replay it");
  }

  private boolean isClean() throws IOException {
    int cycle = cycleOf(0);
    if (cycle == 0) {
      return true;
    }
    // Each unit bears the number of the pass that wrote it. The head is where that drops.
    long head = units;
    for (long written = 0; head - written > 1; ) {
      long middle = (written + head) / 2;
      if (cycleOf(middle) == cycle) {
        written = middle;
      } else {
        head = middle;
      }
    }
    for (int back = 1; back <= LONGEST_RECORD; back++) {
      ByteBuffer header = unit(head - back);
      if (header.getInt(0) == RECORD_MAGIC) {
        boolean isVersion2 = (header.getInt(8) & 2) != 0;
        long headers = isVersion2 ? Math.max(1, unitsOf(header.getInt(320), BYTES_PER_HEADER)) : 1;
        return headers + unitsOf(header.getInt(12), UNIT) == back
            && header.getInt(40) == 1
            && (unit(head - back + headers).get(9) & UNMOUNT) != 0;
      }
    }
    return false;
  }

  private static long unitsOf(int bytes, int unit) {
    return (Integer.toUnsignedLong(bytes) + unit - 1) / unit;
  }

  private int cycleOf(long index) throws IOException {
    ByteBuffer unit = unit(index);
    return unit.getInt(unit.getInt(0) == RECORD_MAGIC ? 4 : 0);
  }

  private ByteBuffer unit(long index) throws IOException {
    return source.read(start + Math.floorMod(index, units) * UNIT, UNIT);
  }
}
