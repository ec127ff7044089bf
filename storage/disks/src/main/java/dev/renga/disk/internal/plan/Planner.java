package dev.renga.disk.internal.plan;

import dev.renga.disk.Change;
import dev.renga.disk.EditException;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.Slot;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Compares two layouts. With no data to move, one write of the table does it all. Otherwise room is
 * made first, each move is a task of its own, and the rest comes last.
 */
public final class Planner {
  private final Layout goal;
  private final boolean blank;
  private final List<Task.Rewrite> tasks = new ArrayList<>();
  private Layout now;

  private Planner(Layout from, Layout goal, boolean blank) {
    now = from;
    this.goal = goal;
    this.blank = blank;
  }

  /**
   * The rewrites from the first layout to the last.
   *
   * @param history each layout one edit on from the one before
   * @param blank whether the disk holds nothing that a new table would destroy
   */
  public static List<Task.Rewrite> plan(List<Layout> history, boolean blank) throws EditException {
    Layout last = history.get(history.size() - 1);
    if (last.table().isEmpty()) {
      return List.of();
    }
    if (!last.faults().isEmpty() && !last.table().equals(history.get(0).table())) {
      throw new EditException(last.faults().get(0).text() + "; delete or shrink it as well");
    }
    Planner direct = new Planner(history.get(0), last, blank);
    if (direct.search()) {
      return direct.tasks;
    }
    // Partitions that trade places need the detour that the user took.
    List<Task.Rewrite> tasks = new ArrayList<>();
    Layout from = history.get(0);
    for (Layout next : history) {
      if (next.faults().isEmpty() && next.table().orElseThrow().damage().isEmpty()) {
        Planner single = new Planner(from, next, blank);
        single.advance(next);
        tasks.addAll(single.tasks);
        from = next;
      }
    }
    return tasks;
  }

  private boolean search() {
    while (now.slots().stream().anyMatch(slot -> Task.Rewrite.moves(slot, goal))) {
      Layout roomy = withRoom();
      Optional<Layout> moved =
          roomy.slots().stream()
              .filter(slot -> Task.Rewrite.moves(slot, goal))
              .flatMap(
                  slot ->
                      Rules.tryWith(
                          roomy,
                          slot.withExtent(new Extent(wanted(slot).offset(), slot.extent().size())))
                          .stream())
              .findFirst();
      if (moved.isEmpty() || !roomy.faults().isEmpty()) {
        return false;
      }
      advance(roomy);
      advance(moved.get());
    }
    advance(goal);
    return true;
  }

  /** The layout repaired, with all that is deleted or shrunk so, and containers grown. */
  private Layout withRoom() {
    List<Slot> kept = new ArrayList<>();
    for (Slot slot : now.slots()) {
      if (goal.slot(slot.id()).isPresent()) {
        long size =
            slot.container()
                ? slot.extent().size()
                : Math.min(slot.extent().size(), wanted(slot).size());
        kept.add(slot.withExtent(new Extent(slot.extent().offset(), size)));
      }
    }
    Layout roomy;
    try {
      roomy = Rules.arrange(now.withTable(goal.table().orElseThrow().withSlots(now.slots())), kept);
    } catch (EditException refused) {
      return now;
    }
    for (Slot container : roomy.slots().stream().filter(Slot::container).toList()) {
      long start = Math.min(container.extent().offset(), wanted(container).offset());
      Extent both =
          new Extent(start, Math.max(container.extent().end(), wanted(container).end()) - start);
      Optional<Layout> changed = Rules.tryWith(roomy, container.withExtent(wanted(container)));
      roomy =
          changed.isPresent()
              ? changed.get()
              : Rules.tryWith(roomy, container.withExtent(both)).orElse(roomy);
    }
    return roomy;
  }

  private Extent wanted(Slot slot) {
    return goal.slot(slot.id()).orElse(slot).extent();
  }

  private void advance(Layout next) {
    List<Change> changes = Changes.between(now, next, blank);
    if (!changes.isEmpty()) {
      tasks.add(new Task.Rewrite(now, next, changes));
    }
    now = next;
  }
}
