package dev.renga.disk.internal;

import dev.renga.disk.EditException;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.system.Slot;
import java.util.List;
import java.util.Set;

/** Keeps edits away from what is in use. */
final class Protection {
  private Protection() {}

  /**
   * Refuses unless the disk can be written, and nobody uses it as a whole or any of these.
   *
   * @param layout tells the numbers of the partitions
   * @param ids the disk's own stands for all
   */
  static void check(Disk disk, Layout layout, Set<Long> ids) throws EditException {
    disk.queue.checkNotInterrupted();
    Volume whole = disk.volumes.get(disk.id);
    if (whole != null && whole.isReadOnly()) {
      throw new EditException(disk.name() + " is read-only");
    }
    if (disk.isBusy(disk.id) || (ids.contains(disk.id) && !disk.queue.isIdle())) {
      throw new EditException(disk.path + " is busy; see disk:jobs");
    }
    for (Slot slot : layout.slots()) {
      if (ids.contains(slot.id()) && disk.isBusy(slot.id())) {
        throw new EditException(disk.pathOf(slot.number()) + " is busy; see disk:jobs");
      }
    }
    checkUnused(disk, ids);
  }

  /** Refuses if the disk as a whole or any of these is mounted or open. */
  static void checkUnused(Disk disk, Set<Long> ids) throws EditException {
    checkUnused(disk, 0);
    for (Slot slot : disk.layout().map(Layout::slots).orElse(List.of())) {
      if (ids.contains(slot.id()) || ids.contains(disk.id)) {
        checkUnused(disk, slot.number());
      }
    }
  }

  private static void checkUnused(Disk disk, int number) throws EditException {
    if (disk.isMounted(number)) {
      throw new EditException(disk.pathOf(number) + " is mounted; unmount it first");
    }
    if (disk.isOpen(number)) {
      throw new EditException(disk.pathOf(number) + " is open; close or unexport it first");
    }
  }
}
