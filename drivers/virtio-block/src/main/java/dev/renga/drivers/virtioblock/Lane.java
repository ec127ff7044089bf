package dev.renga.drivers.virtioblock;

import dev.renga.devfs.BlockLane;
import dev.renga.hardware.DmaBuffer;
import dev.renga.hardware.DmaSpace;
import dev.renga.virtio.SharedQueue;
import dev.renga.virtio.Virtqueue;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One client's queue on one of the disk's. A slot is its own tag.
 *
 * <p>Its memory holds all the headers, then the ranges, then the statuses. Packed so, a batch costs
 * the device a few cache misses rather than two for each request.
 */
final class Lane implements BlockLane {
  static final int CACHE_LINE = 64;

  private final Limits limits;
  private final DmaSpace dma;
  private final SharedQueue.Lane chains;
  private final int maxSegments;
  private final DmaBuffer memory;
  private final ByteBuffer bytes;
  private final long base;
  private final int ranges;
  private final int statuses;
  private final Runnable onClose;

  // By slot, what was asked: the header is the device's to scribble on.
  private final Operation[] operations;
  private final long[] offsets;
  private final int[] lengths;

  /** The slots of flushes that the disk has no need of. */
  private final int[] needless;

  /** Only written, so that the load which fills it is not compiled away. */
  @SuppressWarnings("UnusedVariable")
  private byte fetched;

  private int inFlight;
  private int newest;
  private int needlessCount;
  private @Nullable IOException failure;

  /** Takes memory of {@link #bytes} over. */
  Lane(
      Limits limits,
      DmaSpace dma,
      SharedQueue queue,
      int depth,
      DmaBuffer memory,
      Runnable wake,
      Runnable onClose) {
    this.limits = limits;
    this.dma = dma;
    this.memory = memory;
    bytes = memory.bytes();
    base = memory.address();
    ranges = depth * Protocol.HEADER_BYTES;
    statuses = statuses(depth);
    this.onClose = onClose;
    chains = queue.openLane(depth, wake);
    maxSegments = queue.maxSegments();
    operations = new Operation[depth];
    offsets = new long[depth];
    lengths = new int[depth];
    needless = new int[depth];
  }

  /** How much memory a lane needs. */
  static int bytes(int depth) {
    return statuses(depth) + depth;
  }

  private static int statuses(int depth) {
    return (depth * (Protocol.HEADER_BYTES + Protocol.RANGE_BYTES) + CACHE_LINE - 1) & -CACHE_LINE;
  }

  @Override
  public DmaSpace dma() {
    return dma;
  }

  @Override
  public long start(int slot, Operation operation, long offset, long wanted, long address) {
    if (operation == Operation.FLUSH && !limits.flushes()) {
      needless[needlessCount++] = slot;
      return 0;
    }
    int length = (int) Math.min(wanted, limits.longest(operation, maxSegments));
    newest = slot;
    inFlight++;
    operations[slot] = operation;
    offsets[slot] = offset;
    lengths[slot] = length;
    int header = slot * Protocol.HEADER_BYTES;
    Protocol.writeHeader(bytes, header, operation, offset);
    bytes.put(statuses + slot, Protocol.NO_STATUS);
    Virtqueue.Chain chain = chains.chain(slot).readable(base + header, Protocol.HEADER_BYTES);
    if (Protocol.hasRange(operation)) {
      int range = ranges + slot * Protocol.RANGE_BYTES;
      Protocol.writeRange(bytes, range, operation, offset, length);
      chain.readable(base + range, Protocol.RANGE_BYTES);
    } else {
      for (int at = 0; at < length; at += limits.segmentBytes()) {
        int piece = Math.min(limits.segmentBytes(), length - at);
        if (operation == Operation.READ) {
          chain.writable(address + at, piece);
        } else {
          chain.readable(address + at, piece);
        }
      }
    }
    chain.writable(base + statuses + slot, 1).add();
    return length;
  }

  @Override
  public void kick() throws IOException {
    chains.kick();
  }

  @Override
  public int reap() throws IOException {
    if (needlessCount > 0) {
      failure = null;
      return needless[--needlessCount];
    }
    int slot = chains.reap();
    if (slot == Virtqueue.NONE) {
      if (inFlight == 1) {
        prefetch();
      }
      return NONE;
    }
    inFlight--;
    byte status = bytes.get(statuses + slot);
    failure =
        Protocol.failure(status, chains.written(), operations[slot], offsets[slot], lengths[slot]);
    return slot;
  }

  /**
   * The device idles from a lone request's end to the next one's start. So the cache lines needed
   * in between are fetched now: the status to read it, and the header to write it.
   */
  private void prefetch() {
    fetched = bytes.get(statuses + newest);
    bytes.putInt(newest * Protocol.HEADER_BYTES + Protocol.RESERVED, 0);
  }

  @Override
  public @Nullable IOException failure() {
    return failure;
  }

  @Override
  public void arm() throws IOException {
    chains.arm();
  }

  @Override
  public void close() {
    chains.close();
    memory.close();
    onClose.run();
  }
}
