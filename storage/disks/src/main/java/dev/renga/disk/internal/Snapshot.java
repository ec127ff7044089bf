package dev.renga.disk.internal;

import dev.renga.disk.Operation;
import dev.renga.disk.Partition;
import dev.renga.disk.internal.table.Geometry;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.internal.table.Reading;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.PartitioningSystem;
import dev.renga.disk.system.Slot;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A disk or a partition at one moment. */
record Snapshot(
    long id,
    String path,
    int number,
    long offset,
    long size,
    int blockSize,
    String name,
    String type,
    String typeName,
    String uuid,
    Optional<String> contentType,
    Optional<String> contentName,
    Set<Operation> operations,
    Optional<Path> file,
    Set<Flag> flags,
    List<String> problems,
    List<Partition> children)
    implements Partition {

  /** The tree of a disk that has this layout. */
  static Partition of(Disk disk, Layout layout) {
    String uuid = layout.table().map(PartitionTable::uuid).orElse("");
    Slot whole = new Slot(disk.id, 0, 0, true, new Extent(0, layout.size()), "", "", uuid, 0);
    return of(disk, layout, layout.faults(), whole);
  }

  private static Partition of(Disk disk, Layout layout, List<Geometry.Fault> faults, Slot slot) {
    boolean whole = slot.number() == 0;
    List<Partition> children = new ArrayList<>();
    for (Slot child : slot.container() ? layout.slots() : List.<Slot>of()) {
      if (child.parent() == slot.number()) {
        children.add(of(disk, layout, faults, child));
      }
    }
    Optional<Reading> reading = layout.content(slot.id());
    Optional<Volume> volume = Optional.ofNullable(disk.volumes.get(slot.id()));
    List<String> problems = new ArrayList<>();
    disk.queue.problem().filter(problem -> whole).ifPresent(problems::add);
    volume.flatMap(Volume::unreadable).ifPresent(problems::add);
    reading.ifPresent(found -> problems.addAll(found.content().problems()));
    List<String> misplaced =
        faults.stream()
            .filter(fault -> whole || fault.concerns(slot.id()))
            .map(Geometry.Fault::text)
            .toList();
    problems.addAll(misplaced);
    Set<Flag> flags = flags(disk, slot, children);
    if (volume.map(Volume::isReadOnly).orElse(false)
        || (!whole && (slot.container() || !misplaced.isEmpty()))) {
      flags.add(Flag.READ_ONLY);
    }
    return new Snapshot(
        slot.id(),
        disk.pathOf(slot.number()),
        slot.number(),
        slot.extent().offset(),
        slot.extent().size(),
        layout.table().map(PartitionTable::blockSize).orElse(layout.blockSize()),
        slot.name(),
        slot.type(),
        whole ? "" : typeName(layout, slot),
        slot.uuid(),
        reading.map(found -> found.system().name()),
        reading.map(found -> found.content().name()).filter(name -> !name.isEmpty()),
        reading.map(found -> Set.copyOf(found.system().operations())).orElse(Set.of()),
        whole ? disk.file : Optional.empty(),
        Collections.unmodifiableSet(flags),
        List.copyOf(problems),
        List.copyOf(children));
  }

  private static String typeName(Layout layout, Slot slot) {
    return ((PartitioningSystem) layout.content(layout.id()).orElseThrow().system())
        .typeName(slot.type());
  }

  private static Set<Flag> flags(Disk disk, Slot slot, List<Partition> children) {
    Set<Flag> flags = EnumSet.noneOf(Flag.class);
    if (disk.isMounted(slot.number())) {
      flags.add(Flag.MOUNTED);
    }
    if (disk.isOpen(slot.number())) {
      flags.add(Flag.OPEN);
    }
    if (disk.isBusy(slot.id())) {
      flags.add(Flag.BUSY);
    }
    // A partition that a job will create is busy before it is a child.
    if ((slot.number() == 0 && disk.busy().stream().anyMatch(id -> id != disk.id))
        || children.stream().anyMatch(child -> child.flags().contains(Flag.BUSY))) {
      flags.add(Flag.DESCENDANT_BUSY);
    }
    return flags;
  }
}
