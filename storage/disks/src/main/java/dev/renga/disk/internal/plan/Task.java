package dev.renga.disk.internal.plan;

import dev.renga.disk.Change;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.internal.table.Overlay;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.Slot;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What one job is to do. */
public sealed interface Task {
  /** The lines that it has in the plan. */
  List<Change> changes();

  /** The ids of what it may touch. The disk's own stands for everything. */
  Set<Long> touched();

  /** Its changes in one line. */
  default String description() {
    return changes().stream().map(Change::description).collect(Collectors.joining("; "));
  }

  /** Replaces one table with another, after moving the data of at most one partition. */
  record Rewrite(Layout before, Layout after, List<Change> changes) implements Task {
    /** Whether the table is a new one, and not the old one edited. */
    public boolean isFresh() {
      return !before
          .table()
          .map(PartitionTable::uuid)
          .equals(after.table().map(PartitionTable::uuid));
    }

    /** The partition whose data moves, as it is before. */
    public Optional<Slot> moved() {
      return before.slots().stream().filter(slot -> moves(slot, after)).findFirst();
    }

    static boolean moves(Slot slot, Layout after) {
      return !slot.container()
          && after
              .slot(slot.id())
              .filter(then -> then.extent().offset() != slot.extent().offset())
              .isPresent();
    }

    @Override
    public Set<Long> touched() {
      Set<Slot> same = new HashSet<>(before.slots());
      same.retainAll(new HashSet<>(after.slots()));
      Set<Long> ids = new HashSet<>(isFresh() ? Set.of(before.id()) : Set.of());
      Stream.concat(before.slots().stream(), after.slots().stream())
          .filter(slot -> !same.contains(slot))
          .forEach(slot -> ids.add(slot.id()));
      return ids;
    }
  }

  /** Has a content system change what a partition or the disk holds. */
  record Edit(long id, Change change, Action action) implements Task {
    /** The call into the system. */
    public interface Action {
      void apply(Overlay medium) throws IOException;
    }

    @Override
    public List<Change> changes() {
      return List.of(change);
    }

    @Override
    public Set<Long> touched() {
      return Set.of(id);
    }
  }
}
