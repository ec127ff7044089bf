package dev.renga.disk.internal.plan;

import dev.renga.disk.EditException;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.Slot;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The tasks of one commit, each of which is a job.
 *
 * @param base the layout that they start from
 * @param edits what follows the rewrites
 */
public record Plan(Layout base, List<Task.Rewrite> rewrites, List<Task.Edit> edits) {
  /** Copies the lists. */
  public Plan {
    rewrites = List.copyOf(rewrites);
    edits = List.copyOf(edits);
  }

  /** The tasks, in order. */
  public List<Task> tasks() {
    return Stream.<Task>concat(rewrites.stream(), edits.stream()).toList();
  }

  /** The ids of all that it may touch. */
  public Set<Long> touched() {
    return tasks().stream().flatMap(task -> task.touched().stream()).collect(Collectors.toSet());
  }

  /** The layout once the table is as planned. */
  public Layout result() {
    return rewrites.isEmpty() ? base : rewrites.get(rewrites.size() - 1).after();
  }

  /**
   * The same changes to a disk on which other partitions have changed since.
   *
   * @throws EditException if they no longer fit
   */
  public Plan on(Layout actual) throws EditException {
    if (actual.table().equals(base.table()) && actual.size() == base.size()) {
      return this;
    }
    Set<Long> touched = touched();
    check(
        actual.size() == base.size()
            && frame(actual).equals(frame(base))
            && !touched.contains(base.id()));
    check(touched.stream().allMatch(id -> actual.slot(id).equals(base.slot(id))));
    List<Task.Rewrite> moved = new ArrayList<>();
    Layout before = actual;
    for (Task.Rewrite rewrite : rewrites) {
      List<Slot> slots = new ArrayList<>(actual.slots());
      slots.removeIf(slot -> touched.contains(slot.id()));
      rewrite.after().slots().stream()
          .filter(slot -> touched.contains(slot.id()))
          .forEach(slots::add);
      PartitionTable table = rewrite.after().table().orElseThrow().withSlots(slots);
      boolean renames = !Changes.name(rewrite.before()).equals(Changes.name(rewrite.after()));
      Layout after = (renames ? rewrite.after() : before).withTable(table);
      check(
          slots.stream().map(Slot::number).distinct().count() == slots.size()
              && after.faults().isEmpty());
      check(Rules.system(after).arrange(table, table).equals(table));
      moved.add(new Task.Rewrite(before, after, rewrite.changes()));
      before = after;
    }
    return new Plan(actual, moved, edits);
  }

  private static Optional<PartitionTable> frame(Layout layout) {
    return layout.table().map(table -> table.withSlots(List.of()));
  }

  private static void check(boolean fits) throws EditException {
    if (!fits) {
      throw new EditException(
          "the table has changed since the edits were prepared, and they no longer fit");
    }
  }
}
