package dev.renga.disk.gpt;

import dev.renga.disk.EditException;
import dev.renga.disk.Operation;
import dev.renga.disk.system.DiskSystemMatch;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.Medium;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.PartitioningSystem;
import dev.renga.disk.system.Slot;
import dev.renga.driver.Driver;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.osgi.service.component.annotations.Component;

/** The GUID Partition Table. Its magic is "EFI " in the second block or the last, of any size. */
@Component(service = Driver.class)
@DiskSystemMatch(driver = "gpt", scope = "disk", magic = "512:45464920")
@DiskSystemMatch(driver = "gpt", scope = "disk", magic = "1024:45464920")
@DiskSystemMatch(driver = "gpt", scope = "disk", magic = "2048:45464920")
@DiskSystemMatch(driver = "gpt", scope = "disk", magic = "4096:45464920")
@DiskSystemMatch(driver = "gpt", scope = "disk", magic = "-512:45464920")
@DiskSystemMatch(driver = "gpt", scope = "disk", magic = "-1024:45464920")
@DiskSystemMatch(driver = "gpt", scope = "disk", magic = "-2048:45464920")
@DiskSystemMatch(driver = "gpt", scope = "disk", magic = "-4096:45464920")
@DiskSystemMatch(driver = "gpt", scope = "disk", magic = DiskSystemMatch.NEW + "gpt")
public final class Gpt implements PartitioningSystem {
  /** These fill the 16,384 bytes that section 5.3.1 reserves. */
  private static final int ENTRIES = 128;

  @Override
  public String name() {
    return "gpt";
  }

  @Override
  public Set<Operation> operations() {
    return EnumSet.allOf(Operation.class);
  }

  @Override
  public String typeName(String type) {
    return Guids.typeName(type);
  }

  @Override
  public Optional<PartitionTable> read(Medium disk) throws IOException {
    int blockSize = blockSizeOfTable(disk);
    if (blockSize == 0 || ProtectiveMbr.of(disk) == ProtectiveMbr.LEGACY) {
      return Optional.empty();
    }
    if (blockSize < disk.blockSize()) {
      return Optional.of(
          unusable(
              disk,
              List.of(
                  "the table was made for "
                      + blockSize
                      + "-byte blocks, and the disk has "
                      + disk.blockSize())));
    }
    Copies copies = new Copies(disk, blockSize);
    List<String> damage = new ArrayList<>(copies.damage);
    if (ProtectiveMbr.of(disk) == ProtectiveMbr.MISSING) {
      damage.add("the protective MBR is missing");
    }
    if (copies.best().isEmpty()) {
      return Optional.of(unusable(disk, damage));
    }
    Header header = copies.best().get().header();
    Extent usable = blocks(header.firstUsableLba(), header.lastUsableLba(), blockSize);
    return Optional.of(
        new PartitionTable(
            header.diskGuid(),
            blockSize,
            usable,
            header.entryCount(),
            copies.best().get().slots(),
            damage));
  }

  /**
   * The device's own if it fits. An image file does not say what its blocks were, so any will do.
   */
  private static int blockSizeOfTable(Medium disk) throws IOException {
    for (int size : new int[] {disk.blockSize(), 512, 4096, 2048, 1024}) {
      if (Header.isSigned(disk, size, 1) || Header.isSigned(disk, size, disk.size() / size - 1)) {
        return size;
      }
    }
    return 0;
  }

  private static PartitionTable unusable(Medium disk, List<String> damage) {
    return new PartitionTable("", disk.blockSize(), new Extent(0, 0), 0, List.of(), damage);
  }

  private static Extent blocks(long first, long last, int blockSize) {
    return new Extent(first * blockSize, (last + 1 - first) * blockSize);
  }

  @Override
  public PartitionTable create(Medium disk) throws EditException {
    int blockSize = disk.blockSize();
    int array = Math.max(1, ENTRIES * Entries.SIZE / blockSize);
    return new PartitionTable(
        Guids.random(),
        blockSize,
        usable(disk, blockSize, 2 + array, array),
        ENTRIES,
        List.of(),
        List.of());
  }

  private static Extent usable(Medium disk, int blockSize, long first, int arrayBlocks)
      throws EditException {
    long last = disk.size() / blockSize - 2 - arrayBlocks;
    if (last < first) {
      throw new EditException("a disk of " + disk.size() + " bytes is too small for a GPT");
    }
    return blocks(first, last, blockSize);
  }

  @Override
  public PartitionTable repair(Medium disk, PartitionTable table) throws IOException {
    Optional<Copies.Copy> best = new Copies(disk, table.blockSize()).best();
    if (table.capacity() == 0 || best.isEmpty()) {
      throw new EditException(
          "neither copy of the table can be used, so there is nothing to repair it from");
    }
    Header header = best.get().header();
    Extent usable = usable(disk, table.blockSize(), header.firstUsableLba(), header.arrayBlocks());
    return new PartitionTable(
        table.uuid(), table.blockSize(), usable, table.capacity(), table.slots(), List.of());
  }

  @Override
  public PartitionTable arrange(PartitionTable before, PartitionTable edited) throws EditException {
    Set<Integer> taken = new HashSet<>();
    edited.slots().forEach(slot -> taken.add(slot.number()));
    List<Slot> slots = new ArrayList<>();
    for (Slot slot : edited.slots()) {
      if (slot.name().length() > Entries.NAME_UNITS || slot.name().contains("\0")) {
        throw new EditException(
            "a GPT partition's name has at most "
                + Entries.NAME_UNITS
                + " UTF-16 units, and no NUL");
      }
      Slot complete = slot.withType(Guids.type(slot.type()));
      if (slot.number() == 0) {
        int number = 1;
        while (!taken.add(number)) {
          number++;
        }
        if (number > edited.capacity()) {
          throw new EditException("all " + edited.capacity() + " entries of the table are in use");
        }
        complete = complete.withNumber(number, Guids.random());
      }
      slots.add(complete);
    }
    return edited.withSlots(slots);
  }

  @Override
  public boolean write(Medium disk, PartitionTable table, List<Extent> keepClear)
      throws IOException {
    int blockSize = table.blockSize();
    Copies old = new Copies(disk, blockSize);
    boolean hybrid = ProtectiveMbr.of(disk) == ProtectiveMbr.HYBRID;
    if (hybrid
        && !places(table.slots())
            .containsAll(places(old.best().map(Copies.Copy::slots).orElse(List.of())))) {
      throw new EditException(
          "the disk has a hybrid MBR, which would go on showing the partitions where they were");
    }
    int entrySize = old.best().map(copy -> copy.header().entrySize()).orElse(Entries.SIZE);
    ByteBuffer array = Entries.encode(table, entrySize);
    long last = disk.size() / blockSize - 1;
    Header primary =
        new Header(
            blockSize,
            1,
            last,
            table.usable().offset() / blockSize,
            table.usable().end() / blockSize - 1,
            table.uuid(),
            primaryArrayLba(disk, blockSize, old.backup),
            table.capacity(),
            entrySize,
            Header.crc(array, table.capacity() * entrySize));
    Header backup = primary.at(last, 1, last - primary.arrayBlocks());
    // The backup goes first, as section 5.3.2 has it, unless it is the only good copy.
    boolean primaryFirst = old.primary.isEmpty() && old.backup.isPresent();
    (primaryFirst ? primary : backup).write(disk, array);
    (primaryFirst ? backup : primary).write(disk, array);
    if (!hybrid) {
      ProtectiveMbr.write(disk, last + 1);
    }
    return true;
  }

  /**
   * Some boards keep their loader from block 2 on, and the array just before the usable range. With
   * the header lost, the array shows where it was by having the backup's CRC.
   */
  private static long primaryArrayLba(Medium disk, int blockSize, Optional<Copies.Copy> backup)
      throws IOException {
    try {
      return Header.read(disk, blockSize, 1).entryLba();
    } catch (Header.Invalid e) {
      if (backup.isEmpty()) {
        return 2;
      }
      Header header = backup.get().header();
      long late = header.firstUsableLba() - header.arrayBlocks();
      return !header.hasArrayAt(disk, 2) && header.hasArrayAt(disk, late) ? late : 2;
    }
  }

  private static Set<Extent> places(List<Slot> slots) {
    return slots.stream().map(Slot::extent).collect(Collectors.toSet());
  }
}
