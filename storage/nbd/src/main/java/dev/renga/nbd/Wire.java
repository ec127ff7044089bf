package dev.renga.nbd;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;

/**
 * A client's socket. One thread receives; those that send hold this object's lock for a whole
 * message. Calls block, and note since when, so that a watchdog can end them by closing.
 */
final class Wire implements AutoCloseable {
  private static final long NOT_WAITING = Long.MIN_VALUE;

  private final SocketChannel channel;

  /** Read ahead, so that a run of pipelined requests costs one system call. */
  private final ByteBuffer ahead = ByteBuffer.allocate(8192).flip();

  private volatile long receivingSince = NOT_WAITING;
  private volatile long sendingSince = NOT_WAITING;

  Wire(SocketChannel channel) {
    this.channel = channel;
  }

  /** Waits as long as it takes for the first byte of a message. False if the client has left. */
  boolean awaitMessage() throws IOException {
    if (ahead.hasRemaining()) {
      return true;
    }
    channel.read(ahead.clear());
    return ahead.flip().hasRemaining();
  }

  /** Fills the buffer from its position to its limit, and flips it. */
  ByteBuffer receive(ByteBuffer into) throws IOException {
    int ready = Math.min(ahead.remaining(), into.remaining());
    into.put(ahead.array(), ahead.position(), ready);
    ahead.position(ahead.position() + ready);
    while (into.hasRemaining()) {
      receivingSince = System.nanoTime();
      int count = channel.read(into);
      receivingSince = NOT_WAITING;
      if (count < 0) {
        throw new EOFException("it left in the middle of a message");
      }
    }
    return into.flip();
  }

  /** Sends what remains of the buffers, of which the last is not empty. */
  synchronized void send(ByteBuffer... parts) throws IOException {
    while (parts[parts.length - 1].hasRemaining()) {
      sendingSince = System.nanoTime();
      channel.write(parts);
      sendingSince = NOT_WAITING;
    }
  }

  /** Whether a call has been waiting for the client since before that time. */
  boolean isStalledSince(long nanos) {
    return isBefore(receivingSince, nanos) || isBefore(sendingSince, nanos);
  }

  private static boolean isBefore(long since, long nanos) {
    return since != NOT_WAITING && since - nanos < 0;
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException ignored) {
      // The descriptor is gone all the same.
    }
  }
}
