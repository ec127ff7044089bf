package dev.renga.disk.internal.table;

import dev.renga.disk.system.Extent;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.Slot;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Where partitions lie in relation to each other and to the disk. */
public final class Geometry {
  /** Where new partitions start unless told otherwise: UEFI 2.10, section 5.3.1. */
  public static final int ALIGNMENT = 1 << 20;

  private Geometry() {}

  /**
   * A partition that is out of place.
   *
   * @param id the partition's
   * @param other the id of one that it overlaps, or 0
   */
  public record Fault(long id, long other, String text) {
    /** Whether it concerns the partition. */
    public boolean concerns(long partition) {
      return id == partition || other == partition;
    }
  }

  /** The partitions that are empty, out of their range, or overlap the one before them. */
  public static List<Fault> faults(PartitionTable table, long diskSize) {
    List<Fault> faults = new ArrayList<>();
    Map<Integer, Slot> furthestByParent = new HashMap<>();
    for (Slot slot : byOffset(table.slots())) {
      String name = "partition " + slot.number();
      Extent extent = slot.extent();
      Extent range = range(table, slot.parent());
      String misplaced = "";
      if (extent.size() <= 0) {
        misplaced = " ends before it starts";
      } else if (extent.end() > diskSize) {
        misplaced = " ends " + Sizes.format(extent.end() - diskSize) + " past the end of the disk";
      } else if (!range.contains(extent)) {
        misplaced =
            " is not within "
                + (slot.parent() == 0 ? "the table's usable range" : "partition " + slot.parent())
                + ", bytes "
                + range.offset()
                + " to "
                + range.end();
      }
      if (!misplaced.isEmpty()) {
        faults.add(new Fault(slot.id(), 0, name + misplaced));
      }
      Slot before = furthestByParent.get(slot.parent());
      if (before != null && before.extent().overlaps(extent)) {
        faults.add(
            new Fault(slot.id(), before.id(), name + " overlaps partition " + before.number()));
      }
      if (before == null || before.extent().end() < extent.end()) {
        furthestByParent.put(slot.parent(), slot);
      }
    }
    return faults;
  }

  /** The free ranges directly within a container, or with 0 within the table. */
  public static List<Extent> gaps(PartitionTable table, int parent) {
    Extent range = range(table, parent);
    List<Extent> gaps = new ArrayList<>();
    long at = range.offset();
    for (Slot slot : byOffset(table.slots())) {
      if (slot.parent() == parent) {
        long end = Math.min(slot.extent().offset(), range.end());
        if (end > at) {
          gaps.add(new Extent(at, end - at));
        }
        at = Math.max(at, slot.extent().end());
      }
    }
    if (range.end() > at) {
      gaps.add(new Extent(at, range.end() - at));
    }
    return gaps;
  }

  private static Extent range(PartitionTable table, int parent) {
    return parent == 0
        ? table.usable()
        : table.slot(parent).map(Slot::extent).orElse(new Extent(0, 0));
  }

  private static List<Slot> byOffset(List<Slot> slots) {
    return slots.stream().sorted(Comparator.comparingLong(slot -> slot.extent().offset())).toList();
  }
}
