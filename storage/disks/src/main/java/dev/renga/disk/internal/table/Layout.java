package dev.renga.disk.internal.table;

import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.Slot;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A disk with all that is on it: as found, or as a shadow has it. Immutable.
 *
 * @param contents by the id of the disk or the partition
 */
public record Layout(long id, long size, int blockSize, Map<Long, Reading> contents) {
  /** Copies the map. */
  public Layout {
    contents = Map.copyOf(contents);
  }

  /** What the disk or partition with this id holds. */
  public Optional<Reading> content(long of) {
    return Optional.ofNullable(contents.get(of));
  }

  /** The disk's table. */
  public Optional<PartitionTable> table() {
    return content(id).flatMap(Reading::table);
  }

  /** The partitions, by number. */
  public List<Slot> slots() {
    return content(id).map(Reading::slots).orElse(List.of());
  }

  /** The partition with an id. */
  public Optional<Slot> slot(long of) {
    return slots().stream().filter(slot -> slot.id() == of).findFirst();
  }

  /** The partitions that are out of place. */
  public List<Geometry.Fault> faults() {
    return table().map(table -> Geometry.faults(table, size)).orElse(List.of());
  }

  /** A copy in which the disk or a partition has other content. */
  public Layout with(long of, Reading content) {
    Map<Long, Reading> copy = new HashMap<>(contents);
    copy.put(of, content);
    return new Layout(id, size, blockSize, copy);
  }

  /** A copy with another table of the same system. */
  public Layout withTable(PartitionTable table) {
    return with(id, content(id).orElseThrow().withTable(table));
  }
}
