package dev.renga.disk.system;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * A partition table.
 *
 * @param uuid what identifies it to other programs
 * @param blockSize the unit that it counts in, a multiple of the device's block size
 * @param usable where partitions may lie
 * @param capacity the highest number that a partition may have
 * @param slots sorted by number
 * @param damage what is wrong with the table's own structures, each in one line
 */
public record PartitionTable(
    String uuid,
    int blockSize,
    Extent usable,
    int capacity,
    List<Slot> slots,
    List<String> damage) {
  /** Copies the lists. */
  public PartitionTable {
    slots = slots.stream().sorted(Comparator.comparingInt(Slot::number)).toList();
    damage = List.copyOf(damage);
  }

  /** A copy with other partitions. */
  public PartitionTable withSlots(List<Slot> others) {
    return new PartitionTable(uuid, blockSize, usable, capacity, others, damage);
  }

  /** A copy with other damage. */
  public PartitionTable withDamage(List<String> other) {
    return new PartitionTable(uuid, blockSize, usable, capacity, slots, other);
  }

  /** The partition with a number. */
  public Optional<Slot> slot(int number) {
    return slots.stream().filter(slot -> slot.number() == number).findFirst();
  }
}
