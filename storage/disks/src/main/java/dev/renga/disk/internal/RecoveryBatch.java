package dev.renga.disk.internal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Job;
import dev.renga.disk.Recovery;
import dev.renga.disk.internal.journal.Journal;
import dev.renga.disk.internal.journal.JournalStore;
import dev.renga.disk.internal.journal.Replay;
import dev.renga.disk.internal.journal.Step;
import dev.renga.disk.internal.table.BootArea;
import dev.renga.disk.internal.table.Write;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** The one job that deals with an interrupted edit, however many that had. */
final class RecoveryBatch extends Batch {
  private final UUID id;
  private final Recovery how;

  RecoveryBatch(Disk disk, Set<Long> touched, UUID id, Recovery how) {
    super(disk, touched);
    this.id = id;
    this.how = how;
  }

  @Override
  Job.State work(BlockHandle device) throws IOException {
    JournalStore store = disk.services.journals();
    if (how == Recovery.ABANDON) {
      Step.Writes unmark = new Step.Writes(0, List.of(unmark(store)));
      disk.withTable(() -> unmark.apply(device, Optional.empty()));
      return Job.State.DONE;
    }
    if (how == Recovery.REVERSE) {
      ask(Request.UNDO);
    }
    try (Journal journal = Journal.open(store, id)) {
      return new Replay(device, journal, this).resume();
    }
  }

  /** The journal stays, since it may belong to a disk of which this is a copy. */
  private Write unmark(JournalStore store) {
    try (Journal journal = Journal.open(store, id)) {
      return journal.script().unmark();
    } catch (IOException lost) {
      return new Write(BootArea.MARK_OFFSET, new byte[BootArea.MARK_SIZE], false);
    }
  }

  @Override
  public synchronized boolean begin(int job) {
    return job == 0 ? super.begin(0) : how == Recovery.FINISH;
  }

  @Override
  public synchronized int jobs() {
    return Integer.MAX_VALUE;
  }
}
