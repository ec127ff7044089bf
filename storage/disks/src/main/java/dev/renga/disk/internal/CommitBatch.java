package dev.renga.disk.internal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Job;
import dev.renga.disk.internal.journal.Journal;
import dev.renga.disk.internal.journal.Replay;
import dev.renga.disk.internal.journal.Script;
import dev.renga.disk.internal.journal.Step;
import dev.renga.disk.internal.plan.Compilation;
import dev.renga.disk.internal.plan.Plan;
import dev.renga.disk.internal.plan.Rules;
import dev.renga.disk.internal.plan.Task;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.internal.table.Mark;
import dev.renga.disk.internal.table.Overlay;
import dev.renga.disk.internal.table.Reading;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.Slot;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The jobs of a commit: the table's under one journal, and then those of content. */
final class CommitBatch extends Batch {
  final Plan plan;

  private final SystemLoans loans;

  /** The table that stands after a step, for the last step of each job. */
  private final Map<Integer, PartitionTable> tableAfterStep = new HashMap<>();

  CommitBatch(Disk disk, Plan plan, SystemLoans loans) {
    super(disk, plan.touched());
    this.plan = plan;
    this.loans = loans;
  }

  @Override
  Job.State work(BlockHandle device) throws IOException {
    if (Mark.find(new Overlay(device)).isPresent()) {
      throw new IOException(
          "an earlier edit of " + disk.name() + " was interrupted; see disk:recover");
    }
    // An earlier job may have been cancelled, or another program have written to the disk.
    Plan fitted = plan.on(read(device));
    int job = fitted.rewrites().size();
    Job.State state = job == 0 ? Job.State.DONE : rewrite(device, fitted.rewrites());
    for (Task.Edit edit : fitted.edits()) {
      if (state != Job.State.DONE || (job > 0 && !begin(job))) {
        break;
      }
      Extent extent =
          fitted.result().slot(edit.id()).map(Slot::extent).orElse(new Extent(0, device.size()));
      Overlay medium = new Overlay(device, extent);
      edit.action().apply(medium);
      Step.Writes writes = new Step.Writes(job++, medium.takeWrites(extent.offset()));
      disk.withTable(() -> writes.apply(device, Optional.empty()));
    }
    return state;
  }

  private Layout read(BlockHandle device) throws IOException {
    Layout base = plan.base();
    Map<Long, Reading> contents = new HashMap<>(base.contents());
    if (base.table().isPresent()) {
      contents.remove(disk.id);
      Reading.of(Rules.system(base), new Overlay(device))
          .ifPresent(
              found ->
                  contents.put(
                      disk.id, found.withTable(disk.identify(found.table().orElseThrow()))));
    }
    return new Layout(disk.id, device.size(), base.blockSize(), contents);
  }

  private Job.State rewrite(BlockHandle device, List<Task.Rewrite> rewrites) throws IOException {
    Compilation compiled = Compilation.of(device, rewrites);
    List<Step> steps = compiled.steps();
    for (int index = 0; index < steps.size(); index++) {
      int job = steps.get(index).job();
      if (index + 1 == steps.size() || steps.get(index + 1).job() != job) {
        tableAfterStep.put(index, rewrites.get(job).after().table().orElseThrow());
      }
    }
    if (compiled.mark().isEmpty()) {
      writeTable(0, () -> ((Step.Writes) steps.get(0)).apply(device, Optional.empty()));
      return Job.State.DONE;
    }
    String description = rewrites.stream().map(Task::description).collect(Collectors.joining("; "));
    Script script =
        new Script(compiled.mark().get(), device.size(), disk.name(), description, steps);
    try (Journal journal = Journal.create(disk.services.journals(), script)) {
      return new Replay(device, journal, this).start();
    }
  }

  @Override
  public void writeTable(int step, Work writes) throws IOException {
    disk.withTable(
        () -> {
          writes.run();
          Optional.ofNullable(tableAfterStep.get(step)).ifPresent(disk::remember);
        });
  }

  @Override
  void close() {
    loans.close();
  }
}
