package dev.renga.linux;

import java.nio.channels.ClosedChannelException;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * An open file descriptor. Any thread may close it at any time: the number is given back only when
 * the last call that uses it has returned, so no call can hit a file that took the number over.
 */
public abstract sealed class Descriptor implements AutoCloseable
    permits EventFd, Poller, SharedMemory, UnixSocket {
  private static final int CLOSED = Integer.MIN_VALUE;

  private final int number;

  /** The calls in progress, and {@link #CLOSED}. */
  private final AtomicInteger state = new AtomicInteger();

  Descriptor(int number) {
    this.number = number;
  }

  /** The number, which stays good until {@link #release}. */
  final int acquire() throws ClosedChannelException {
    for (int now = state.get(); now >= 0; now = state.get()) {
      if (state.compareAndSet(now, now + 1)) {
        return number;
      }
    }
    throw new ClosedChannelException();
  }

  final void release() {
    if (state.decrementAndGet() == CLOSED) {
      Libc.close(number);
    }
  }

  /** Later calls throw {@link ClosedChannelException}. Closing again does nothing. */
  @Override
  public final void close() {
    if (state.getAndUpdate(now -> now | CLOSED) == 0) {
      Libc.close(number);
    }
  }
}
