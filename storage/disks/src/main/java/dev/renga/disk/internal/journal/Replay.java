package dev.renga.disk.internal.journal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Job;
import dev.renga.disk.internal.table.Write;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Carries out a journal from its checkpoint on: the same way at first as after a crash. */
public final class Replay {
  private final BlockHandle device;
  private final Journal journal;
  private final Control control;
  private final Script script;

  /** A run of this journal on this disk. */
  public Replay(BlockHandle device, Journal journal, Control control) {
    this.device = device;
    this.journal = journal;
    this.control = control;
    script = journal.script();
  }

  /**
   * Marks the disk, which commits it to the script, and runs that. Returns how its last job ended.
   */
  public Job.State start() throws IOException {
    control.writeTable(-1, () -> write(script.mark().write()));
    return run(false);
  }

  /** Goes on with a marked disk. */
  public Job.State resume() throws IOException {
    verify(device, journal);
    return run(true);
  }

  /** Refuses a disk that has the journal's mark, but is not as the journal left it. */
  public static void verify(BlockHandle device, Journal journal) throws IOException {
    Script script = journal.script();
    Checkpoint at = journal.checkpoint();
    if (device.size() != script.diskSize()) {
      throw new IOException("its journal is for a disk of " + script.diskSize() + " bytes");
    }
    if (at.step() < script.steps().size()
        && script.steps().get(at.step()) instanceof Step.Move move
        && !Mover.matches(device, journal, move)) {
      throw new IOException("its table or its data is not as its journal left it");
    }
  }

  private Job.State run(boolean resumed) throws IOException {
    List<Step> steps = script.steps();
    int first = journal.checkpoint().step();
    Job.State state = Job.State.DONE;
    for (int index = first; index < steps.size(); ) {
      Step step = steps.get(index);
      if (step instanceof Step.Move move) {
        state = new Mover(device, journal, control, move).run(resumed && index == first);
      } else if (step instanceof Step.Writes table) {
        control.writeTable(index, () -> table.apply(device, Optional.of(script.mark().write())));
      }
      if (state == Job.State.INTERRUPTED) {
        return state;
      }
      int jobs = Math.min(journal.checkpoint().jobs(), control.jobs());
      int next = ++index < steps.size() ? steps.get(index).job() : Integer.MAX_VALUE;
      if (state != Job.State.DONE || next >= jobs || (next != step.job() && !control.begin(next))) {
        index = steps.size();
      }
      journal.save(Checkpoint.before(index, jobs));
    }
    control.writeTable(-1, () -> write(script.mark().erase()));
    journal.delete();
    return state;
  }

  private void write(Write write) throws IOException {
    new Step.Writes(0, List.of(write)).apply(device, Optional.empty());
  }
}
