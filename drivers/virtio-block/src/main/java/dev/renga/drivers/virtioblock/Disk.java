package dev.renga.drivers.virtioblock;

import static dev.renga.drivers.virtioblock.Protocol.SECTOR;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockFeature;
import dev.renga.devfs.BlockLane;
import dev.renga.devfs.BlockLane.Operation;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DmaBuffer;
import dev.renga.hardware.DmaSpace;
import dev.renga.virtio.SharedQueue;
import dev.renga.virtio.VirtioDevice;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.LongConsumer;

/** One disk: its capacity and its request queues (5.2.2), the first of which has the calls. */
final class Disk implements BlockDevice {
  private static final int CAPACITY = 0;
  private static final int MAX_QUEUES = 8;

  /** A queue has fewer chains if they are long, to stay within so many descriptors. */
  private static final int MAX_CHAINS = 256;

  private static final int MAX_DESCRIPTORS = 4096;

  private final DriverContext context;
  private final VirtioDevice device;
  private final Limits limits;
  private final List<SharedQueue> queues = new ArrayList<>();
  private final AtomicIntegerArray lanesByQueue = new AtomicIntegerArray(MAX_QUEUES);
  private final Transfers transfers;
  private volatile long size;
  private LongConsumer resized = unpublished -> {};

  Disk(DriverContext context, VirtioDevice device) throws IOException {
    this.context = context;
    this.device = device;
    limits = Limits.of(device);
    int needed = (Transfers.MAX_DATA + limits.segmentBytes() - 1) / limits.segmentBytes();
    int segments = (int) Math.min(limits.segments(), needed) + 2;
    int chains = Math.max(Transfers.REQUESTS, Math.min(MAX_CHAINS, MAX_DESCRIPTORS / segments));
    queues.add(queue(0, chains, segments));
    try {
      while (queues.size() < Math.min(limits.queues(), MAX_QUEUES)) {
        queues.add(queue(queues.size(), chains, segments));
      }
    } catch (UnusableDeviceException e) {
      context.warn(
          "only " + queues.size() + " of the disk's queues can be used: " + e.getMessage());
    }
    transfers = new Transfers(queues.get(0), limits);
  }

  private SharedQueue queue(int index, int chains, int segments) throws IOException {
    SharedQueue queue = device.sharedQueue(index, chains, segments);
    long room = limits.room(queue.maxSegments());
    if (room < blockSize()) {
      throw new UnusableDeviceException(
          "the disk takes " + room + " bytes in a request, less than its block of " + blockSize());
    }
    return queue;
  }

  synchronized void readCapacity() throws IOException {
    long sectors = device.readConfig(CAPACITY, 8);
    if (sectors < 0 || sectors > Long.MAX_VALUE / SECTOR) {
      throw new UnusableDeviceException(
          "the disk claims " + Long.toUnsignedString(sectors) + " sectors, which is 8 EiB or more");
    }
    size = (sectors * SECTOR) & -blockSize();
    resized.accept(size);
  }

  @Override
  public synchronized void onResize(LongConsumer listener) {
    resized = listener;
  }

  @Override
  public int blockSize() {
    return limits.blockSize();
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public boolean isReadOnly() {
    return limits.readOnly();
  }

  @Override
  public boolean supports(BlockFeature feature) {
    return (feature == BlockFeature.DISCARD && limits.discardBytes() > 0)
        || (feature == BlockFeature.WRITE_ZEROES && limits.zeroBytes() > 0);
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    transfers.move(Operation.READ, offset, into);
  }

  @Override
  public void write(long offset, ByteBuffer from) throws IOException {
    transfers.move(Operation.WRITE, offset, from);
  }

  @Override
  public void flush() throws IOException {
    if (limits.flushes()) {
      transfers.run(Operation.FLUSH, 0, 0);
    }
  }

  @Override
  public void discard(long offset, long length) throws IOException {
    if (supports(BlockFeature.DISCARD)) {
      transfers.run(Operation.DISCARD, offset, length);
    }
  }

  @Override
  public void writeZeroes(long offset, long length, boolean mayDiscard) throws IOException {
    if (supports(BlockFeature.WRITE_ZEROES)) {
      transfers.run(mayDiscard ? Operation.ZERO_OR_DISCARD : Operation.ZERO, offset, length);
    } else {
      BlockDevice.super.writeZeroes(offset, length, mayDiscard);
    }
  }

  /** A lane goes to the queue that has the fewest, and of those to the last. */
  @Override
  public Optional<BlockLane> openLane(int depth, Runnable wake) throws IOException {
    DmaSpace dma = context.bus(DmaSpace.class);
    DmaBuffer memory;
    try {
      memory = context.dma(Lane.bytes(depth), Lane.CACHE_LINE);
    } catch (IOException noRoom) {
      return Optional.empty();
    }
    int index = claimQueue();
    return Optional.of(
        new Lane(
            limits,
            dma,
            queues.get(index),
            depth,
            memory,
            wake,
            () -> lanesByQueue.decrementAndGet(index)));
  }

  private synchronized int claimQueue() {
    int best = 0;
    for (int index = 1; index < queues.size(); index++) {
      best = lanesByQueue.get(index) <= lanesByQueue.get(best) ? index : best;
    }
    lanesByQueue.incrementAndGet(best);
    return best;
  }
}
