package dev.renga.disk.internal;

import dev.renga.disk.internal.table.Geometry;
import dev.renga.disk.internal.table.Reading;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.Slot;
import dev.renga.driver.DriverContext;
import dev.renga.node.NodeHandle;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A disk system's charge of a volume. For a table, it keeps a node for each partition. */
final class Claim {
  private final Volume volume;
  private final Disk disk;
  private final DriverContext context;

  /** By number; guarded by the disk's table lock. */
  private final Map<Integer, Child> children = new HashMap<>();

  private volatile Reading reading;
  private volatile boolean ended;

  private record Child(PartitionNode partition, NodeHandle node) {}

  Claim(Volume volume, DriverContext context, Reading reading) {
    this.volume = volume;
    this.context = context;
    this.reading = reading;
    disk = volume.disk;
  }

  Reading reading() {
    return reading;
  }

  boolean isOf(DriverContext driver) {
    return context.equals(driver);
  }

  boolean hasEnded() {
    return ended;
  }

  /** Takes in a new reading. The nodes of partitions that are as they were stay. */
  void update(Reading read) {
    if (read.table().isEmpty()) {
      reading = read;
      return;
    }
    PartitionTable table = disk.identify(read.table().get());
    reading = read.withTable(table);
    List<Geometry.Fault> faults = Geometry.faults(table, volume.extent().size());
    Map<Integer, PartitionNode> wanted = new TreeMap<>();
    for (Slot slot : table.slots()) {
      boolean sound = faults.stream().noneMatch(fault -> fault.concerns(slot.id()));
      wanted.put(slot.number(), new PartitionNode(volume, slot, sound));
    }
    for (Iterator<Child> all = children.values().iterator(); all.hasNext(); ) {
      Child child = all.next();
      PartitionNode now = wanted.get(child.partition.number());
      if (now == null || !now.isLike(child.partition)) {
        child.partition.outdate();
        child.node.remove();
        all.remove();
      }
    }
    wanted.forEach(
        (number, partition) ->
            children.computeIfAbsent(
                number, unused -> new Child(partition, context.register(partition.spec()))));
  }

  /** Tells the user, in one line, if the table is damaged. */
  void warn() {
    reading
        .table()
        .ifPresent(
            table -> {
              List<String> problems = new ArrayList<>(table.damage());
              Geometry.faults(table, volume.extent().size())
                  .forEach(fault -> problems.add(fault.text()));
              if (!problems.isEmpty()) {
                String more =
                    problems.size() > 1
                        ? " (and " + (problems.size() - 1) + " more; see disk:list)"
                        : "";
                context.warn(disk.name() + ": " + problems.get(0) + more);
              }
            });
  }

  void flushMounts() throws IOException {
    for (Mounted mount : disk.mounts) {
      mount.flush(this);
    }
  }

  /** The system is being detached, or the content is no longer its. */
  void end() throws IOException {
    ended = true;
    volume.release(this);
    for (Mounted mount : disk.mounts) {
      mount.closeFileSystem(this);
    }
  }
}
