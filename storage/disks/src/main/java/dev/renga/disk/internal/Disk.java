package dev.renga.disk.internal;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.DevfsEntry;
import dev.renga.disk.internal.journal.Control;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.internal.table.Reading;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.Slot;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/**
 * What is known of one block device. It outlasts the drivers on it, and so do its ids, mounts and
 * jobs. The monitor guards state alone, and no I/O is done under it.
 */
final class Disk {
  final Services services;
  final String path;
  final long id;
  final Optional<Path> file;

  final JobQueue queue = new JobQueue(this);

  /** Held while the table is read into the tree, or written. */
  private final ReentrantLock tableLock = new ReentrantLock();

  /** The volumes that have a driver now, by id: the disk's own, and its partitions'. */
  final Map<Long, Volume> volumes = new ConcurrentHashMap<>();

  final List<Mounted> mounts = new CopyOnWriteArrayList<>();

  private final Map<String, Long> idsByKey = new HashMap<>();
  private final Set<BlockHandle> ownHandles = new HashSet<>();
  private volatile Set<Long> busy = Set.of();

  Disk(Services services, String path, long id, Optional<Path> file) {
    this.services = services;
    this.path = path;
    this.id = id;
    this.file = file;
  }

  /** What users know it by: its image file, or else its path. */
  String name() {
    return file.map(Path::toString).orElse(path);
  }

  /** The path of a partition: beside {@code raw}, or after any other name. */
  String pathOf(int number) {
    if (number == 0) {
      return path;
    }
    return (path.endsWith("/raw") ? path.substring(0, path.length() - 3) : path + "p") + number;
  }

  /** Opens the device for our own use, which does not count as having it open. */
  synchronized BlockHandle open() throws IOException {
    ownHandles.removeIf(handle -> !handle.isOpen());
    BlockHandle handle = services.devfs().openBlock(path);
    ownHandles.add(handle);
    return handle;
  }

  /** Whether another has a handle on the partition, or with 0 on the device itself. */
  synchronized boolean isOpen(int number) {
    // Ours are counted first: one that closes in between must not look like another's.
    long ours = number == 0 ? ownHandles.stream().filter(BlockHandle::isOpen).count() : 0;
    return services.devfs().find(pathOf(number)).map(DevfsEntry::openHandles).orElse(0) > ours;
  }

  boolean isMounted(int number) {
    return mounts.stream().anyMatch(mount -> mount.path().equals(pathOf(number)));
  }

  /** The ids that jobs may touch. The disk's own stands for all. */
  Set<Long> busy() {
    return busy;
  }

  void setBusy(Set<Long> ids) {
    busy = Set.copyOf(ids);
  }

  boolean isBusy(long partition) {
    Set<Long> now = busy;
    return !now.isEmpty() && (now.contains(partition) || now.contains(id));
  }

  /** Gives the partitions that were read the ids that they had before. */
  synchronized PartitionTable identify(PartitionTable table) {
    List<Slot> slots = new ArrayList<>();
    for (Slot slot : table.slots()) {
      slots.add(
          slot.withId(idsByKey.computeIfAbsent(key(table, slot), unused -> services.newId())));
    }
    return table.withSlots(slots);
  }

  /** Notes the ids of a table that has been written, whose partitions may have new numbers. */
  synchronized void remember(PartitionTable table) {
    idsByKey.clear();
    table.slots().forEach(slot -> idsByKey.put(key(table, slot), slot.id()));
  }

  private static String key(PartitionTable table, Slot slot) {
    return table.uuid() + "/" + slot.number() + "/" + slot.uuid();
  }

  /** The disk as last read. Empty while it has no driver. */
  Optional<Layout> layout() {
    Volume whole = volumes.get(id);
    if (whole == null) {
      return Optional.empty();
    }
    Map<Long, Reading> contents = new HashMap<>();
    volumes.forEach(
        (of, volume) -> volume.claim().ifPresent(claim -> contents.put(of, claim.reading())));
    return Optional.of(new Layout(id, whole.extent().size(), whole.blockSize(), contents));
  }

  /** Reads the disk and its partitions again, and has the tree follow. */
  void rescan() throws IOException {
    withTable(
        () -> {
          Volume whole = volumes.get(id);
          if (whole != null) {
            whole.scan();
          }
          for (Volume volume : List.copyOf(volumes.values())) {
            if (!volume.equals(whole)) {
              volume.scan();
            }
          }
        });
  }

  /** Does work while nobody else reads the table into the tree, or writes it. */
  void withTable(Control.Work work) throws IOException {
    try {
      if (!tableLock.tryLock(Services.PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
        throw new IOException(path + " does not answer");
      }
    } catch (InterruptedException e) {
      throw Services.interrupted();
    }
    try {
      work.run();
    } finally {
      tableLock.unlock();
    }
  }
}
