package dev.renga.disk.internal.journal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Job;
import dev.renga.disk.internal.table.Overlay;
import dev.renga.disk.system.Extent;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.zip.CRC32C;

/**
 * Moves data a window at a time, with a checkpoint after each. A window no longer than the distance
 * overwrites only source that has been copied, so after a crash it is simply done again. A longer
 * one is saved in the journal first.
 */
final class Mover {
  private static final int PIECE = 1 << 20;
  private static final int WITNESS = 4096;
  private static final Extent MBR_TABLE = new Extent(440, 72);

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

  private final int tableSum;

  /** The move or its reversal. */
  private Step.Move move;

  private long turnedAt;
  private long done;

  /** How far the target may have been written before a crash. */
  private long dirty;

  Mover(BlockHandle device, Journal journal, Control control, Step.Move forward)
      throws IOException {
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
    tableSum = tableSum(device, journal, forward);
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
    if (isForward() && isIntact(Math.max(done, dirty))) {
      // After a crash the partition was still sound, and may have been used elsewhere.
      done = 0;
      checkpoint(0);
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
    int witness = tableSum ^ witness(device, move, done, saved);
    journal.save(
        new Checkpoint(
            last.step(), Math.min(last.jobs(), control.jobs()), turnedAt, done, saved, witness),
        buffer.slice(0, saved));
  }

  /** Whether the disk is as a checkpoint within the move left it. */
  static boolean matches(BlockHandle device, Journal journal, Step.Move forward)
      throws IOException {
    Checkpoint at = journal.checkpoint();
    return at.equals(Checkpoint.before(at.step(), at.jobs()))
        || at.witness()
            == (tableSum(device, journal, forward)
                ^ witness(device, current(forward, at), at.done(), at.saved()));
  }

  /**
   * Covers the MBR's table and what the step after the move will overwrite, so that a table which
   * another program has edited since a crash is not replaced.
   */
  private static int tableSum(BlockHandle device, Journal journal, Step.Move move)
      throws IOException {
    List<Extent> ranges = new ArrayList<>(List.of(MBR_TABLE));
    if (journal.script().steps().get(journal.checkpoint().step() + 1) instanceof Step.Writes next) {
      next.writes().forEach(write -> ranges.add(new Extent(write.offset(), write.bytes().length)));
    }
    ranges.removeIf(new Extent(move.to(), move.length())::overlaps);
    ranges.removeIf(new Extent(move.from(), move.length())::overlaps);
    CRC32C sum = new CRC32C();
    Overlay disk = new Overlay(device);
    for (Extent range : ranges) {
      sum.update(disk.read(range.offset(), (int) range.size()));
    }
    return (int) sum.getValue();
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
