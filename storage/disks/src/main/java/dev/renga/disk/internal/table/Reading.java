package dev.renga.disk.internal.table;

import dev.renga.disk.system.Content;
import dev.renga.disk.system.ContentSystem;
import dev.renga.disk.system.DiskSystem;
import dev.renga.disk.system.Medium;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.PartitioningSystem;
import dev.renga.disk.system.Slot;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * What a disk system found on a disk or a partition.
 *
 * @param table for a partitioning system
 */
public record Reading(DiskSystem system, Content content, Optional<PartitionTable> table) {
  /** Has the system read the medium. Empty if it does not know what is there. */
  public static Optional<Reading> of(DiskSystem system, Medium medium) throws IOException {
    if (system instanceof ContentSystem files) {
      return files.identify(medium).map(content -> new Reading(system, content, Optional.empty()));
    }
    Optional<PartitionTable> table = ((PartitioningSystem) system).read(medium);
    return table.isEmpty()
        ? Optional.empty()
        : Optional.of(of(system, BootArea.name(medium), table.get()));
  }

  /** The reading of a disk that has this name and table. */
  public static Reading of(DiskSystem system, String name, PartitionTable table) {
    return new Reading(system, new Content(name, 0, table.damage()), Optional.of(table));
  }

  /** A copy with another table. */
  public Reading withTable(PartitionTable other) {
    return of(system, content.name(), other);
  }

  /** The partitions; none unless there is a table. */
  public List<Slot> slots() {
    return table.map(PartitionTable::slots).orElse(List.of());
  }
}
