package dev.renga.virtio.internal;

import static dev.renga.virtio.Virtqueue.NONE;

import dev.renga.driver.Action;
import dev.renga.hardware.DmaBuffer;
import dev.renga.virtio.ReceiveQueue;
import dev.renga.virtio.Virtqueue;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Keeps a queue stocked. A token is the number of its buffer. */
final class Receiver implements ReceiveQueue {
  private final Virtqueue queue;
  private final DmaBuffer buffers;
  private final int bufferBytes;

  // The filled buffer that is being read, and what is left of it.
  private int current = NONE;
  private int position;
  private int remaining;

  private int restocked;

  Receiver(Virtqueue queue, DmaBuffer buffers, int bufferBytes) throws IOException {
    this.queue = queue;
    this.buffers = buffers;
    this.bufferBytes = bufferBytes;
    for (int token = 0; token < queue.capacity(); token++) {
      stock(token);
    }
  }

  @Override
  public synchronized int read(ByteBuffer into) throws IOException {
    if (current == NONE) {
      advance();
    }
    if (current == NONE) {
      return 0;
    }
    int count = Math.min(remaining, into.remaining());
    into.put(into.position(), buffers.bytes(), position, count).position(into.position() + count);
    position += count;
    remaining -= count;
    if (remaining == 0) {
      advance();
    }
    return count;
  }

  @Override
  public void onReady(Action callback) {
    queue.onUsed(callback);
  }

  /** Gives back the buffer that has been read, and moves to the next that is not empty. */
  private void advance() throws IOException {
    do {
      if (current != NONE) {
        stock(current);
        restocked++;
      }
      current = queue.reap();
    } while (current != NONE && queue.written() == 0);
    position = current * bufferBytes;
    remaining = queue.written();
    // One kick serves a whole burst, unless the device might run short before it is read.
    if (current == NONE || 2 * restocked >= queue.capacity()) {
      restocked = 0;
      queue.kick();
    }
  }

  private void stock(int token) throws IOException {
    queue.chain(token).writable(buffers.address() + (long) token * bufferBytes, bufferBytes).add();
  }
}
