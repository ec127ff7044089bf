package dev.renga.disk.internal.plan;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.internal.journal.Step;
import dev.renga.disk.internal.table.BootArea;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.internal.table.Mark;
import dev.renga.disk.internal.table.Overlay;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.PartitioningSystem;
import dev.renga.disk.system.Slot;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The rewrites of a plan as steps, worked out before the disk is touched. So neither a job nor a
 * recovery needs the disk system.
 *
 * @param mark for their journal, if they need one
 */
public record Compilation(List<Step> steps, Optional<Mark> mark) {
  /** Has the disk system say what it would write. */
  public static Compilation of(BlockHandle device, List<Task.Rewrite> rewrites) throws IOException {
    Overlay disk = new Overlay(device);
    List<Step> steps = new ArrayList<>();
    boolean atomic = rewrites.size() == 1;
    for (int job = 0; job < rewrites.size(); job++) {
      Task.Rewrite rewrite = rewrites.get(job);
      PartitioningSystem system = Rules.system(rewrite.after());
      if (rewrite.moved().isPresent()) {
        Slot slot = rewrite.moved().get();
        Extent target = rewrite.after().slot(slot.id()).orElseThrow().extent();
        if (system.liesIn(disk, target)) {
          system.write(disk, rewrite.before().table().orElseThrow(), List.of(target));
          steps.add(new Step.Writes(job, disk.takeWrites(0)));
        }
        steps.add(Step.Move.of(job, slot.extent().offset(), target.offset(), target.size()));
        atomic = false;
      }
      atomic &= writeTable(disk, rewrite);
      steps.add(new Step.Writes(job, disk.takeWrites(0)));
    }
    List<Extent> partitions =
        rewrites.stream()
            .flatMap(rewrite -> Stream.of(rewrite.before(), rewrite.after()))
            .flatMap(layout -> layout.slots().stream())
            .map(Slot::extent)
            .toList();
    return new Compilation(
        steps, atomic ? Optional.empty() : Optional.of(Mark.choose(disk, partitions)));
  }

  /** Records the writes of the new table and name, and says whether they need no journal. */
  public static boolean writeTable(Overlay disk, Task.Rewrite rewrite) throws IOException {
    Layout after = rewrite.after();
    if (rewrite.isFresh()) {
      disk.blank();
    }
    boolean atomic = Rules.system(after).write(disk, after.table().orElseThrow(), List.of());
    if (rewrite.isFresh() || !Changes.name(rewrite.before()).equals(Changes.name(after))) {
      BootArea.setName(disk, Changes.name(after));
      return false;
    }
    return atomic;
  }
}
