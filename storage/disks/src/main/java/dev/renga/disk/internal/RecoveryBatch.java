package dev.renga.disk.internal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Job;
import dev.renga.disk.Recovery;
import dev.renga.disk.internal.journal.Journal;
import dev.renga.disk.internal.journal.Replay;
import dev.renga.disk.internal.journal.Step;
import dev.renga.disk.internal.table.Mark;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The one job that deals with an interrupted edit, however many that had. */
final class RecoveryBatch extends Batch {
  private final Mark mark;
  private final Recovery how;

  RecoveryBatch(Disk disk, Set<Long> touched, Mark mark, Recovery how) {
    super(disk, touched);
    this.mark = mark;
    this.how = how;
  }

  @Override
  Job.State work(BlockHandle device) throws IOException {
    if (how == Recovery.ABANDON) {
      // The journal stays, since it may belong to a disk of which this is a copy.
      Step.Writes unmark = new Step.Writes(0, List.of(mark.erase()));
      disk.withTable(() -> unmark.apply(device, Optional.empty()));
      return Job.State.DONE;
    }
    if (how == Recovery.REVERSE) {
      ask(Request.UNDO);
    }
    try (Journal journal = Journal.open(disk.services.journals(), mark.journal())) {
      return new Replay(device, journal, this).resume();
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
