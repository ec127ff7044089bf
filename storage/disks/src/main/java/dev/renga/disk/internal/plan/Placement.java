package dev.renga.disk.internal.plan;

import dev.renga.disk.EditException;
import dev.renga.disk.internal.table.Geometry;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.internal.table.Sizes;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.Slot;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;

/** Finds room for partitions. It asks the disk system, which may need some for itself. */
public final class Placement {
  private static final int ALIGNMENT = Geometry.ALIGNMENT;

  private Placement() {}

  /** The layout with a new partition, whose offset and size are chosen unless they are given. */
  public static Layout create(Layout layout, Slot slot, OptionalLong offset, OptionalLong size)
      throws EditException {
    PartitionTable table = layout.table().orElseThrow();
    List<Extent> choices = new ArrayList<>();
    for (Extent gap : gaps(table)) {
      for (long start : offset.isPresent() ? List.of(offset.getAsLong()) : starts(table, gap)) {
        for (long end : size.isPresent() ? List.of(start + size.getAsLong()) : ends(table, gap)) {
          if (start < end && gap.contains(new Extent(start, end - start))) {
            choices.add(new Extent(start, end - start));
          }
        }
      }
    }
    if (offset.isPresent() && choices.isEmpty()) {
      // It will be refused, in words that say what is in the way.
      choices.add(new Extent(offset.getAsLong(), size.orElse(table.blockSize())));
    }
    choices.sort(
        Comparator.comparingLong(Extent::size).reversed().thenComparingLong(Extent::offset));
    EditException refusal = null;
    for (Extent choice : choices) {
      try {
        return Rules.arrangeWith(layout, slot.withExtent(choice));
      } catch (EditException e) {
        refusal = refusal == null ? e : refusal;
      }
    }
    throw refusal != null ? refusal : noRoom(table, size);
  }

  private static EditException noRoom(PartitionTable table, OptionalLong size) {
    long largest =
        gaps(table).stream()
            .mapToLong(gap -> gap.end() - starts(table, gap).get(0))
            .max()
            .orElse(0);
    return new EditException(
        size.isEmpty() || largest <= 0
            ? "the disk has no free range left"
            : "there is no room for "
                + Sizes.format(size.getAsLong())
                + "; the largest free range has "
                + Sizes.format(largest));
  }

  /** The size of a partition that takes the free range after it. */
  public static long maxSize(Layout layout, Slot slot) {
    PartitionTable table = layout.table().orElseThrow();
    PartitionTable others =
        table.withSlots(table.slots().stream().filter(other -> !other.equals(slot)).toList());
    long start = slot.extent().offset();
    for (Extent gap : Geometry.gaps(others, slot.parent())) {
      for (long end : gap.contains(new Extent(start, 1)) ? ends(table, gap) : List.<Long>of()) {
        Extent extent = new Extent(start, end - start);
        if ((end > slot.extent().end() || gap.end() < slot.extent().end())
            && Rules.tryWith(layout, slot.withExtent(extent)).isPresent()) {
          return extent.size();
        }
      }
    }
    return slot.extent().size();
  }

  private static List<Extent> gaps(PartitionTable table) {
    List<Extent> gaps = new ArrayList<>(Geometry.gaps(table, 0));
    table.slots().stream()
        .filter(Slot::container)
        .forEach(slot -> gaps.addAll(Geometry.gaps(table, slot.number())));
    return gaps;
  }

  private static List<Long> starts(PartitionTable table, Extent gap) {
    long grain = grain(table);
    long first = (gap.offset() + grain - 1) / grain * grain;
    return List.of(first, first + grain);
  }

  private static List<Long> ends(PartitionTable table, Extent gap) {
    long grain = grain(table);
    long last = gap.end() / grain * grain;
    return List.of(last, last - grain);
  }

  /** A tiny disk has no room to spare for alignment. */
  private static long grain(PartitionTable table) {
    return table.usable().size() < 4L * ALIGNMENT ? table.blockSize() : ALIGNMENT;
  }
}
