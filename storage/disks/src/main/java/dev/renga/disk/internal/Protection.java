package dev.renga.disk.internal;

import dev.renga.disk.EditException;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.system.Slot;
import java.util.List;

/** Keeps edits away from what is in use. */
final class Protection {
  private Protection() {}

  /** Refuses if the partition, or with 0 the device itself, is mounted or open. */
  static void checkUnused(Disk disk, int number) throws EditException {
    if (disk.isMounted(number)) {
      throw new EditException(disk.pathOf(number) + " is mounted; unmount it first");
    }
    if (disk.isOpen(number)) {
      throw new EditException(disk.pathOf(number) + " is open; close or unexport it first");
    }
  }

  /** Refuses if the disk or any of its partitions is mounted or open. */
  static void checkAllUnused(Disk disk) throws EditException {
    checkUnused(disk, 0);
    for (Slot slot : disk.layout().map(Layout::slots).orElse(List.of())) {
      checkUnused(disk, slot.number());
    }
  }
}
