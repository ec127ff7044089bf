package dev.renga.devfs.internal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channel;
import java.nio.channels.ClosedChannelException;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicBoolean;

/** What every handle does: find the entry's present driver, waiting while there is none. */
abstract class OpenHandle implements Channel {
  final Entry entry;
  private final AtomicBoolean closed = new AtomicBoolean();

  OpenHandle(Entry entry) {
    this.entry = entry;
    entry.countHandles(1);
  }

  @Override
  public final boolean isOpen() {
    return !closed.get();
  }

  @Override
  public final void close() {
    if (!closed.getAndSet(true)) {
      entry.countHandles(-1);
      entry.changed();
    }
  }

  final void checkOpen() throws ClosedChannelException {
    if (closed.get()) {
      throw new ClosedChannelException();
    }
  }

  /** Runs the operation once a driver takes calls. The device manager bounds that wait. */
  final long run(Tenure.Operation operation) throws IOException {
    return run(operation, Deadline.NEVER).orElseThrow();
  }

  /** As above; empty if the deadline came first. */
  final OptionalLong run(Tenure.Operation operation, Deadline deadline) throws IOException {
    while (true) {
      long stamp = entry.stamp();
      checkOpen();
      Tenure tenure = entry.tenure();
      OptionalLong result = tenure == null ? OptionalLong.empty() : tenure.tryRun(operation);
      if (result.isPresent() || deadline.hasPassed()) {
        return result;
      }
      entry.awaitChange(stamp, deadline);
    }
  }

  /** A client's mistake must not look like the driver's. */
  static void checkWritable(ByteBuffer into) {
    if (into.isReadOnly()) {
      throw new IllegalArgumentException("cannot read into a read-only buffer");
    }
  }
}
