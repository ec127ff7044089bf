package dev.renga.devfs.internal;

import dev.renga.devfs.BlockLane.Operation;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** What is left to do for one slot of a queue. It is used again for each of the slot's requests. */
final class Request {
  /** Whether the slot is the queue's: prepared, and not yet reaped. */
  boolean busy;

  Operation operation = Operation.FLUSH;
  long offset;
  long length;
  boolean flushAfter;

  /** The bytes that have finished. */
  long done;

  /** Whether a lane has a part of it, and how many bytes that is. */
  boolean inFlight;

  long part;

  @Nullable IOException failure;

  void prepare(Operation operation, long offset, long length, boolean flushAfter) {
    busy = true;
    this.operation = operation;
    this.offset = offset;
    this.length = length;
    this.flushAfter = flushAfter;
    done = 0;
    failure = null;
  }

  /** Counts the part that has succeeded, and says whether another must follow. */
  boolean advance() {
    done += part;
    if (done < length) {
      return true;
    }
    if (flushAfter) {
      prepare(Operation.FLUSH, 0, 0, false);
      return true;
    }
    return false;
  }
}
