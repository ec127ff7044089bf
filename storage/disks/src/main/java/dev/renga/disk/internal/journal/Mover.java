package dev.renga.disk.internal.journal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Job;
import dev.renga.disk.internal.table.Overlay;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Set;

/**
 * Moves data a window at a time, with a checkpoint after each. A window no longer than the distance
 * overwrites only source that has been copied, so after a crash it is simply done again. A longer
 * one is saved in the journal first.
 */
final class Mover {
  private static final int PIECE = 1 << 20;
  private static final int WITNESS = 4096;

  private static final Set<Job.CancelProperty> SOURCE_INTACT = Set.of(Job.CancelProperty.values());
  private static final Set<Job.CancelProperty> SOURCE_OVERWRITTEN =
      Set.of(Job.CancelProperty.CAN_CANCEL, Job.CancelProperty.REVERSES_ON_CANCEL);
  private static final Set<Job.CancelProperty> FORCE_ONLY = Set.of(Job.CancelProperty.CAN_CANCEL);

  private final BlockHandle device;
  private final Flusher flusher;
  private final Journal journal;
  private final Control control;
  private final Step.Move forward;
  private final ByteBuffer buffer;
  private final ByteBuffer zeros;
  private final ByteBuffer probe;

  /** The move or its reversal. */
  private Step.Move move;

  private long turnedAt;
  private long done;

  /** How far the target may have been written before a crash. */
  private long dirty;

  Mover(BlockHandle device, Journal journal, Control control, Step.Move forward) {
    this.device = device;
    flusher = new Flusher(device);
    this.journal = journal;
    this.control = control;
    this.forward = forward;
    buffer =
        ByteBuffer.allocateDirect(
            (int) Math.min(forward.length(), forward.savesWindows() ? forward.window() : PIECE));
    zeros = ByteBuffer.allocate(buffer.capacity());
    probe = ByteBuffer.allocate(buffer.capacity());
    turnedAt = journal.checkpoint().turnedAt();
    done = journal.checkpoint().done();
    move = current(forward, journal.checkpoint());
  }

  private static Step.Move current(Step.Move forward, Checkpoint at) {
    return at.turnedAt() == Checkpoint.FORWARD ? forward : forward.reversal(at.turnedAt());
  }

  /** Returns {@code DONE}, {@code CANCELLED} or {@code INTERRUPTED}. */
  Job.State run(boolean afterCrash) throws IOException {
    try (flusher) {
      return copyAll(afterCrash);
    }
  }

  private Job.State copyAll(boolean afterCrash) throws IOException {
    if (afterCrash) {
      redoWindow();
    }
    while (true) {
      long windowEnd =
          move.savesWindows() ? done + move.window() : journal.checkpoint().done() + move.window();
      int count = (int) Math.min(buffer.capacity(), Math.min(move.length(), windowEnd) - done);
      Control.Request request = control.enter(properties(count), progress());
      if (request != Control.Request.GO_ON && isForward() && isIntact(Math.max(done, dirty))) {
        return Job.State.CANCELLED;
      } else if (request == Control.Request.STOP) {
        return Job.State.INTERRUPTED;
      } else if (request == Control.Request.UNDO && isForward()) {
        turn();
      } else if (count == 0) {
        flusher.flush();
        return isForward() ? Job.State.DONE : Job.State.CANCELLED;
      } else {
        copy(count);
        if (!move.savesWindows() && done == windowEnd && done < move.length()) {
          checkpoint(0);
        }
      }
    }
  }

  private void redoWindow() throws IOException {
    int saved = journal.checkpoint().saved();
    if (saved > 0) {
      journal.readSaved(buffer.clear().limit(saved));
      put(saved);
    } else if (!move.savesWindows()) {
      dirty = Math.min(move.length(), done + move.window());
    }
  }

  private void turn() throws IOException {
    while (done < dirty) {
      copy((int) Math.min(buffer.capacity(), dirty - done));
    }
    turnedAt = done;
    move = forward.reversal(done);
    done = 0;
    dirty = 0;
    checkpoint(0);
  }

  private void copy(int count) throws IOException {
    Overlay.readFully(device, buffer.clear().limit(count), move.source(done, count));
    if (move.savesWindows()) {
      checkpoint(count);
    }
    put(count);
  }

  /** Writes the buffer, but not zeros over zeros: that keeps a sparse image sparse. */
  private void put(int count) throws IOException {
    long target = move.target(done, count);
    boolean needless = buffer.rewind().equals(zeros.limit(count));
    if (needless) {
      Overlay.readFully(device, probe.clear().limit(count), target);
      needless = probe.rewind().equals(zeros);
    }
    if (!needless) {
      device.write(buffer, target);
      flusher.wrote(count);
    }
    done += count;
  }

  private void checkpoint(int saved) throws IOException {
    flusher.flush();
    Checkpoint last = journal.checkpoint();
    int witness = witness(device, move, done, saved);
    journal.save(
        new Checkpoint(
            last.step(), Math.min(last.jobs(), control.jobs()), turnedAt, done, saved, witness),
        buffer.slice(0, saved));
  }

  /** Whether the disk is as a checkpoint within the move left it. */
  static boolean matches(BlockHandle device, Step.Move forward, Checkpoint at) throws IOException {
    boolean begun = at.done() > 0 || at.saved() > 0 || at.turnedAt() != Checkpoint.FORWARD;
    return !begun || at.witness() == witness(device, current(forward, at), at.done(), at.saved());
  }

  /**
   * Covers the last bytes copied, which an older copy of the disk lacks, and the next to be read,
   * which a newer one may have lost. Neither changes before the next checkpoint.
   */
  private static int witness(BlockHandle device, Step.Move move, long done, int saved)
      throws IOException {
    int behind = (int) Math.min(WITNESS, done);
    int ahead = (int) Math.min(WITNESS, move.length() - done - saved);
    ByteBuffer bytes = ByteBuffer.allocate(behind + ahead);
    Overlay.readFully(device, bytes.limit(behind), move.target(done - behind, behind));
    Overlay.readFully(device, bytes.limit(behind + ahead), move.source(done + saved, ahead));
    return Journal.crc(bytes.flip());
  }

  private boolean isForward() {
    return turnedAt == Checkpoint.FORWARD;
  }

  private boolean isIntact(long written) {
    return written <= forward.distance();
  }

  /** What a cancel can do once the next bytes are copied. After the last comes the table. */
  private Set<Job.CancelProperty> properties(int count) {
    if (count == 0) {
      return Set.of();
    }
    if (!isForward()) {
      return FORCE_ONLY;
    }
    return isIntact(Math.max(done + count, dirty)) ? SOURCE_INTACT : SOURCE_OVERWRITTEN;
  }

  private double progress() {
    return (double) (isForward() ? done : move.length() - done) / forward.length();
  }
}
