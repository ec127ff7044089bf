package dev.renga.disk.internal.plan;

import dev.renga.disk.EditException;
import dev.renga.disk.Operation;
import dev.renga.disk.internal.table.Geometry;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.system.DiskSystem;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.PartitioningSystem;
import dev.renga.disk.system.Slot;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** What a table must be like after an edit. */
public final class Rules {
  private Rules() {}

  /** The table of a layout, if its system supports the edit and it has no damage. */
  public static PartitionTable tableFor(Layout layout, Operation operation) throws EditException {
    PartitionTable table =
        layout
            .table()
            .orElseThrow(
                () -> new EditException("the disk has no partition table; initialise it first"));
    checkSupports(system(layout), operation);
    if (!table.damage().isEmpty()) {
      throw new EditException(table.damage().get(0) + "; repair the table first");
    }
    return table;
  }

  /** Refuses an edit that the system does not support. */
  public static void checkSupports(DiskSystem system, Operation operation) throws EditException {
    if (!system.operations().contains(operation)) {
      throw new EditException(system.name() + " does not support " + operation);
    }
  }

  /** The system of a layout that has a table. */
  public static PartitioningSystem system(Layout layout) {
    return (PartitioningSystem) layout.content(layout.id()).orElseThrow().system();
  }

  /** The layout with other partitions, none of which may be newly out of place. */
  public static Layout arrange(Layout layout, List<Slot> slots) throws EditException {
    PartitionTable before = layout.table().orElseThrow();
    Layout after = layout.withTable(system(layout).arrange(before, before.withSlots(slots)));
    Set<Long> misplaced = new HashSet<>();
    for (Geometry.Fault fault : layout.faults()) {
      misplaced.addAll(List.of(fault.id(), fault.other()));
    }
    for (Geometry.Fault fault : after.faults()) {
      for (long id : new long[] {fault.id(), fault.other()}) {
        Optional<Extent> was = layout.slot(id).map(Slot::extent);
        if (id != 0
            && !(misplaced.contains(id)
                && was.orElseThrow().contains(after.slot(id).orElseThrow().extent()))) {
          throw new EditException(fault.text());
        }
      }
    }
    return after;
  }

  /** As {@link #arrange}, with one partition added or replaced. */
  public static Layout arrangeWith(Layout layout, Slot slot) throws EditException {
    List<Slot> slots = new ArrayList<>(layout.slots());
    slots.removeIf(other -> other.id() == slot.id());
    slots.add(slot);
    return arrange(layout, slots);
  }

  /** As {@link #arrangeWith}, or empty if that is refused. */
  public static Optional<Layout> tryWith(Layout layout, Slot slot) {
    try {
      return Optional.of(arrangeWith(layout, slot));
    } catch (EditException refused) {
      return Optional.empty();
    }
  }

  /** Refuses a number of bytes that is no whole number of blocks, or out of all proportion. */
  public static long checkBlocks(PartitionTable table, String what, long bytes, long least)
      throws EditException {
    if (bytes < least || bytes > 1L << 61) {
      throw new EditException(bytes + " bytes is no " + what + " for a partition");
    }
    if (bytes % table.blockSize() != 0) {
      throw new EditException(
          "the "
              + what
              + " "
              + bytes
              + " is not a multiple of the block size, "
              + table.blockSize());
    }
    return bytes;
  }
}
