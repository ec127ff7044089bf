package dev.renga.drivers.virtioblock;

import static dev.renga.drivers.virtioblock.Protocol.SECTOR;

import dev.renga.devfs.BlockLane.Operation;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.virtio.VirtioDevice;
import java.io.IOException;

/**
 * What the disk's features and configuration (5.2.3, 5.2.4) allow. Lengths are in bytes.
 *
 * @param segments how many buffers of data a request may have
 * @param discardBytes the longest discard, or 0 if there is none
 * @param zeroBytes the longest write-zeroes, or 0 if there is none
 * @param flushes whether it needs flushing. A disk that offers no flush writes through
 */
record Limits(
    int blockSize,
    int segmentBytes,
    long segments,
    int discardBytes,
    int zeroBytes,
    int queues,
    boolean readOnly,
    boolean flushes) {
  private static final long F_SIZE_MAX = 1L << 1;
  private static final long F_SEG_MAX = 1L << 2;
  private static final long F_RO = 1L << 5;
  private static final long F_BLK_SIZE = 1L << 6;
  private static final long F_FLUSH = 1L << 9;
  private static final long F_MQ = 1L << 12;
  private static final long F_DISCARD = 1L << 13;
  private static final long F_WRITE_ZEROES = 1L << 14;
  static final long FEATURES =
      F_SIZE_MAX | F_SEG_MAX | F_RO | F_BLK_SIZE | F_FLUSH | F_MQ | F_DISCARD | F_WRITE_ZEROES;

  private static final int SIZE_MAX = 8;
  private static final int SEG_MAX = 12;
  private static final int BLK_SIZE = 20;
  private static final int NUM_QUEUES = 34;
  private static final int MAX_DISCARD_SECTORS = 36;
  private static final int MAX_WRITE_ZEROES_SECTORS = 48;

  static final int MAX_BLOCK = 128 * 1024;
  private static final int MAX_DATA = 4 << 20;
  private static final int MAX_RANGE = 1 << 30;

  static Limits of(VirtioDevice device) throws IOException {
    long block = field(device, F_BLK_SIZE, BLK_SIZE, SECTOR);
    if (block < SECTOR || block > MAX_BLOCK || Long.bitCount(block) != 1) {
      throw new UnusableDeviceException(
          "the disk's block size, " + block + ", is not a power of two from 512 to " + MAX_BLOCK);
    }
    return new Limits(
        (int) block,
        (int) Math.min(field(device, F_SIZE_MAX, SIZE_MAX, MAX_DATA), MAX_DATA),
        field(device, F_SEG_MAX, SEG_MAX, 1),
        range(device, F_DISCARD, MAX_DISCARD_SECTORS, block),
        range(device, F_WRITE_ZEROES, MAX_WRITE_ZEROES_SECTORS, block),
        device.has(F_MQ) ? (int) device.readConfig(NUM_QUEUES, 2) : 1,
        device.has(F_RO),
        device.has(F_FLUSH) && !device.has(F_RO));
  }

  /** The bytes of data that fit a chain of so many buffers, with the header and the status. */
  long room(int chainSegments) {
    return (long) Math.max(0, chainSegments - 2) * segmentBytes;
  }

  /** The most bytes that one request covers, in such a chain. */
  int longest(Operation operation, int chainSegments) {
    if (Protocol.hasRange(operation)) {
      return operation == Operation.DISCARD ? discardBytes : zeroBytes;
    }
    return (int) Math.min(room(chainSegments), MAX_DATA) & -blockSize;
  }

  /** A power of two, so that the parts of a long range keep the alignment that it has. */
  private static int range(VirtioDevice device, long feature, int offset, long block)
      throws IOException {
    if (!device.has(feature) || device.has(F_RO)) {
      return 0;
    }
    long bytes = field(device, feature, offset, MAX_RANGE) * SECTOR;
    return (int) (Long.highestOneBit(Math.min(bytes, MAX_RANGE)) & -block);
  }

  /** An optional 32-bit field. Some devices offer the feature and leave the field at zero. */
  private static long field(VirtioDevice device, long feature, int offset, long otherwise)
      throws IOException {
    long value = device.has(feature) ? device.readConfig(offset, 4) : 0;
    return value == 0 ? otherwise : value;
  }
}
