package dev.renga.disk.internal.journal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.internal.table.Write;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;

/** What a journal has the disk do. Repeating a step is harmless until the next has begun. */
public sealed interface Step {
  /** Which job of its commit it belongs to, from 0. */
  int job();

  /** Writes to a table. */
  record Writes(int job, List<Write> writes) implements Step {
    /** Copies the list. */
    public Writes {
      writes = List.copyOf(writes);
    }

    /** Makes them durable, with {@code kept} shown in every write that covers it. */
    public void apply(BlockHandle device, Optional<Write> kept) throws IOException {
      for (Write write : writes) {
        if (write.afterFlush()) {
          device.flush();
        }
        byte[] bytes = write.bytes().clone();
        kept.ifPresent(mark -> mark.showIn(bytes, write.offset()));
        device.write(ByteBuffer.wrap(bytes), write.offset());
      }
      device.flush();
    }
  }

  /**
   * A move of data. It starts at the end that lies towards the target, and positions in it count
   * from there.
   *
   * @param window the bytes between two checkpoints
   */
  record Move(int job, long from, long to, long length, int window) implements Step {
    /** The most that is saved in the journal at once. */
    static final int MAX_SAVED = 16 << 20;

    private static final int MAX_WINDOW = 256 << 20;

    /** Below this distance, flushing after each stretch costs more than writing it twice. */
    private static final int SAVE_BELOW = 1 << 20;

    /** A move with the window that suits its distance. */
    public static Move of(int job, long from, long to, long length) {
      long distance = Math.abs(to - from);
      long window =
          distance >= length
              ? MAX_WINDOW
              : distance < SAVE_BELOW ? MAX_SAVED : Math.min(distance, MAX_WINDOW);
      return new Move(job, from, to, length, (int) window);
    }

    long distance() {
      return Math.abs(to - from);
    }

    /**
     * Whether a window overwrites its own source, so that it must be saved in the journal first.
     */
    boolean savesWindows() {
      return Math.min(window, length) > distance();
    }

    long source(long position, long count) {
      return from + offset(position, count);
    }

    long target(long position, long count) {
      return to + offset(position, count);
    }

    private long offset(long position, long count) {
      return to < from ? position : length - position - count;
    }

    /** The move that puts back what the first {@code done} bytes have overwritten of the source. */
    Move reversal(long done) {
      long lost = Math.max(0, done - distance());
      return new Move(job, target(0, lost), source(0, lost), lost, window);
    }
  }
}
