package dev.renga.machine.sim.internal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.Deque;

/** Buffers taken as one run of bytes, since a device may assume no framing (2.7.4). */
final class Segments {
  private final Deque<ByteBuffer> buffers = new ArrayDeque<>(4);
  private long remaining;

  void add(ByteBuffer buffer) {
    buffers.add(buffer);
    remaining += buffer.remaining();
  }

  long remaining() {
    return remaining;
  }

  /** Takes a view of the next bytes that lie together: at least one, and at most {@code limit}. */
  ByteBuffer next(long limit) {
    ByteBuffer first = buffers.getFirst();
    int length = (int) Math.min(limit, first.remaining());
    ByteBuffer piece = first.slice(first.position(), length);
    if (!first.position(first.position() + length).hasRemaining()) {
      buffers.removeFirst();
    }
    remaining -= length;
    return piece;
  }

  /** Takes a little-endian copy of the next bytes. */
  ByteBuffer read(int length) {
    ByteBuffer copy = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
    while (copy.hasRemaining()) {
      copy.put(next(copy.remaining()));
    }
    return copy.flip();
  }

  /** Fills the next bytes with the first {@code length} of the array. */
  void write(byte[] bytes, int length) {
    int done = 0;
    while (done < length) {
      ByteBuffer piece = next(length - done);
      piece.put(bytes, done, piece.capacity());
      done += piece.capacity();
    }
  }
}
