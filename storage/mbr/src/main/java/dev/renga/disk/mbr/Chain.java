package dev.renga.disk.mbr;

import dev.renga.disk.EditException;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.Medium;
import dev.renga.disk.system.Slot;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The extended boot records of an extended partition. The first is the partition's first block.
 * Each has a logical partition, counted from itself, and a link, counted from the first.
 */
final class Chain {
  static final int FIRST_LOGICAL = 5;
  static final int LAST_LOGICAL = 255;

  /** The blocks of the records, in the order of the chain. */
  final Set<Long> records = new LinkedHashSet<>();

  /** The logical partitions, counted from the start of the disk. */
  final List<Entry> logicals = new ArrayList<>();

  final List<String> damage = new ArrayList<>();

  /** Reads a chain as far as it is sound. */
  Chain(Medium disk, Entry extended) throws IOException {
    long next = extended.start();
    while (next >= 0) {
      String fault = faultAt(disk, extended, next);
      if (!fault.isEmpty()) {
        damage.add("the chain of logical partitions " + fault + " at block " + next);
        return;
      }
      records.add(next);
      next = take(Entry.sector(disk, next * disk.blockSize()), next, extended.start());
    }
    for (Entry logical : logicals) {
      if (records.stream()
          .anyMatch(at -> at >= logical.start() && at < logical.start() + logical.blocks())) {
        damage.add(
            "the logical partition at block " + logical.start() + " covers a record of the chain");
      }
    }
  }

  private String faultAt(Medium disk, Entry extended, long block) throws IOException {
    if (records.contains(block)) {
      return "loops back";
    }
    if (records.size() > LAST_LOGICAL - FIRST_LOGICAL) {
      return "is longer than " + records.size() + " records";
    }
    if (block == 0
        || block >= extended.start() + extended.blocks()
        || block >= disk.size() / disk.blockSize()) {
      return "leaves the extended partition or the disk";
    }
    ByteBuffer sector = Entry.sector(disk, block * disk.blockSize());
    // Some programs leave the first block of an empty extended partition blank.
    boolean blank = records.isEmpty() && Entry.allOf(sector).stream().noneMatch(Entry::isUsed);
    return Entry.isSigned(sector) || blank ? "" : "has a record with no signature";
  }

  /** Takes in one record, and returns the block of the next or -1. */
  private long take(ByteBuffer sector, long block, long first) {
    long next = -1;
    for (Entry entry : Entry.allOf(sector)) {
      if (entry.isUsed() && !Entry.isExtended(entry.type())) {
        logicals.add(
            new Entry(entry.status(), entry.type(), block + entry.start(), entry.blocks()));
      } else if (entry.isUsed() && next < 0) {
        next = first + entry.start();
      }
    }
    return next;
  }

  /**
   * Chooses a block for the record of each logical partition: in the free space just before it.
   *
   * @param avoid blocks to take only if there is no other
   */
  static List<Long> place(
      Slot extended, List<Slot> logicals, int blockSize, Set<Long> avoid, List<Extent> keepClear)
      throws EditException {
    long first = extended.extent().offset() / blockSize;
    List<Extent> taken = new ArrayList<>(keepClear);
    logicals.forEach(slot -> taken.add(slot.extent()));
    List<Long> blocks = new ArrayList<>();
    for (Slot slot : logicals) {
      long before = slot.extent().offset() / blockSize - 1;
      for (Extent clear : keepClear) {
        if (clear.overlaps(new Extent(before * blockSize, blockSize))) {
          before = clear.offset() / blockSize - 1;
        }
      }
      long chosen = blocks.isEmpty() && before >= first ? first : -1;
      for (long block = before; !blocks.isEmpty() && block > first; block--) {
        if (taken.stream().anyMatch(new Extent(block * blockSize, blockSize)::overlaps)) {
          break;
        }
        if (!avoid.contains(block)) {
          chosen = block;
          break;
        }
        chosen = Math.max(chosen, block);
      }
      if (chosen < 0) {
        throw new EditException(
            "logical partition "
                + slot.number()
                + " needs a free block before it, for its boot record");
      }
      blocks.add(chosen);
      taken.add(new Extent(chosen * blockSize, blockSize));
    }
    return blocks.isEmpty() ? List.of(first) : blocks;
  }

  /** The record for one place in a chain that has the given blocks. */
  static ByteBuffer record(List<Slot> logicals, List<Long> blocks, int index, int blockSize) {
    ByteBuffer sector = ByteBuffer.allocate(Entry.SECTOR).order(ByteOrder.LITTLE_ENDIAN);
    if (index < logicals.size()) {
      Entry.of(logicals.get(index), blockSize, blocks.get(index))
          .write(sector, 0, blocks.get(index));
    }
    if (index + 1 < logicals.size()) {
      long next = blocks.get(index + 1);
      long length = logicals.get(index + 1).extent().end() / blockSize - next;
      new Entry(0, Entry.EXTENDED, next - blocks.get(0), length).write(sector, 1, blocks.get(0));
    }
    Entry.sign(sector);
    return sector;
  }
}
