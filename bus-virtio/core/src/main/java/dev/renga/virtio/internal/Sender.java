package dev.renga.virtio.internal;

import dev.renga.driver.Action;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DmaBuffer;
import dev.renga.virtio.SendQueue;
import dev.renga.virtio.Virtqueue;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.concurrent.locks.LockSupport;

/** Sends copies. A token is the number of its buffer, and one header follows the last buffer. */
final class Sender implements SendQueue {
  private static final int DRAIN_MILLIS = 500;

  private final Virtqueue queue;
  private final DmaBuffer memory;
  private final int headerBytes;
  private final int bufferBytes;
  private final BitSet inFlight = new BitSet();

  Sender(DriverContext context, Virtqueue queue, int headerBytes, int bufferBytes)
      throws IOException {
    if (headerBytes > 0 && queue.maxSegments() < 2) {
      throw new UnusableDeviceException("its queue is too small for a header and a buffer");
    }
    this.queue = queue;
    this.headerBytes = headerBytes;
    this.bufferBytes = bufferBytes;
    memory = context.dma(Math.multiplyExact(queue.capacity(), bufferBytes) + headerBytes, 16);
    context.onFlush(this::drain);
  }

  @Override
  public synchronized int write(ByteBuffer from) throws IOException {
    int token = reap().nextClearBit(0);
    int count = Math.min(from.remaining(), bufferBytes);
    if (token == queue.capacity() || count == 0) {
      return 0;
    }
    memory.bytes().put(token * bufferBytes, from, from.position(), count);
    Virtqueue.Chain chain = queue.chain(token);
    if (headerBytes > 0) {
      chain.readable(address(queue.capacity()), headerBytes);
    }
    chain.readable(address(token), count).add();
    inFlight.set(token);
    queue.kick();
    from.position(from.position() + count);
    return count;
  }

  @Override
  public void onReady(Action callback) {
    queue.onUsed(callback);
  }

  private long address(int buffer) {
    return memory.address() + (long) buffer * bufferBytes;
  }

  /** Frees the finished buffers, and returns those that the device still has. */
  private BitSet reap() throws IOException {
    for (int token = queue.reap(); token != Virtqueue.NONE; token = queue.reap()) {
      inFlight.clear(token);
    }
    return inFlight;
  }

  private synchronized void drain() throws IOException {
    for (int waited = 0; waited < DRAIN_MILLIS && !reap().isEmpty(); waited++) {
      LockSupport.parkNanos(1_000_000);
    }
  }
}
