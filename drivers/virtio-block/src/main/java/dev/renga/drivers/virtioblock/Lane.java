package dev.renga.drivers.virtioblock;

import dev.renga.devfs.BlockLane;
import dev.renga.hardware.DmaBuffer;
import dev.renga.hardware.DmaSpace;
import dev.renga.virtio.SharedQueue;
import dev.renga.virtio.Virtqueue;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One client's queue on one of the disk's. A slot is its own tag, and has its own header. */
final class Lane implements BlockLane {
  private final Limits limits;
  private final DmaSpace dma;
  private final SharedQueue.Lane chains;
  private final int maxSegments;
  private final DmaBuffer headerMemory;
  private final ByteBuffer headers;
  private final long headerAddress;
  private final Runnable onClose;

  // By slot, what was asked: the header is the device's to scribble on.
  private final Operation[] operations;
  private final long[] offsets;
  private final int[] lengths;

  /** The slots of flushes that the disk has no need of. */
  private final int[] needless;

  private int needlessCount;
  private @Nullable IOException failure;

  /** {@code headers} has {@link Protocol#BYTES} for each slot. */
  Lane(
      Limits limits,
      DmaSpace dma,
      SharedQueue queue,
      DmaBuffer headers,
      Runnable wake,
      Runnable onClose) {
    int depth = headers.bytes().capacity() / Protocol.BYTES;
    this.limits = limits;
    this.dma = dma;
    this.headers = headers.bytes();
    this.onClose = onClose;
    chains = queue.openLane(depth, wake);
    maxSegments = queue.maxSegments();
    headerMemory = headers;
    headerAddress = headers.address();
    operations = new Operation[depth];
    offsets = new long[depth];
    lengths = new int[depth];
    needless = new int[depth];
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
    operations[slot] = operation;
    offsets[slot] = offset;
    lengths[slot] = length;
    Protocol.write(headers, slot * Protocol.BYTES, operation, offset, length);
    long header = headerAddress + (long) slot * Protocol.BYTES;
    Virtqueue.Chain chain = chains.chain(slot).readable(header, Protocol.HEADER_BYTES);
    if (Protocol.hasRange(operation)) {
      chain.readable(header + Protocol.RANGE, Protocol.RANGE_BYTES);
    } else {
      for (int at = 0; at < length; at += limits.segmentBytes()) {
        int bytes = Math.min(limits.segmentBytes(), length - at);
        if (operation == Operation.READ) {
          chain.writable(address + at, bytes);
        } else {
          chain.readable(address + at, bytes);
        }
      }
    }
    chain.writable(header + Protocol.STATUS, 1).add();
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
      return NONE;
    }
    byte status = headers.get(slot * Protocol.BYTES + Protocol.STATUS);
    failure =
        Protocol.failure(status, chains.written(), operations[slot], offsets[slot], lengths[slot]);
    return slot;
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
    headerMemory.close();
    onClose.run();
  }
}
