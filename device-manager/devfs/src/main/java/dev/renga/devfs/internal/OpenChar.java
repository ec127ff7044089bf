package dev.renga.devfs.internal;

import dev.renga.devfs.CharHandle;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;

/** A handle on a character device. It does the waiting that the device does not. */
final class OpenChar extends OpenHandle implements CharHandle {
  OpenChar(Entry entry) {
    super(entry);
  }

  @Override
  public int read(ByteBuffer into) throws IOException {
    return read(into, Deadline.NEVER);
  }

  @Override
  public int read(ByteBuffer into, Duration timeout) throws IOException {
    return read(into, Deadline.after(timeout));
  }

  private int read(ByteBuffer into, Deadline deadline) throws IOException {
    checkWritable(into);
    checkOpen();
    if (!into.hasRemaining()) {
      return 0;
    }
    return transfer(
        deadline,
        tenure -> {
          ByteBuffer view = into.slice();
          int count = tenure.stream().read(view);
          return count == -1 ? -1 : advance(into, view, count);
        });
  }

  @Override
  public int write(ByteBuffer from) throws IOException {
    checkOpen();
    int length = from.remaining();
    while (from.hasRemaining()) {
      transfer(
          Deadline.NEVER,
          tenure -> {
            ByteBuffer view = from.slice().asReadOnlyBuffer();
            return advance(from, view, tenure.stream().write(view));
          });
    }
    return length;
  }

  /** Repeats the operation, each time the device says it is ready, until it moves something. */
  private int transfer(Deadline deadline, Tenure.Operation operation) throws IOException {
    while (true) {
      long stamp = entry.stamp();
      int count = (int) run(operation, deadline).orElse(0);
      if (count != 0 || deadline.hasPassed()) {
        return count;
      }
      entry.awaitChange(stamp, deadline);
    }
  }

  private static int advance(ByteBuffer buffer, ByteBuffer view, int count) {
    if (count != view.position()) {
      throw new IllegalStateException(
          "it reported " + count + " bytes and moved " + view.position());
    }
    buffer.position(buffer.position() + count);
    return count;
  }
}
