package dev.renga.disk.mbr;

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
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.osgi.service.component.annotations.Component;

/** The MBR partition table. It ranks below other systems, whose first block may end as its does. */
@Component(service = Driver.class)
@DiskSystemMatch(driver = "mbr", scope = "disk", magic = "510:55aa", score = 90)
@DiskSystemMatch(driver = "mbr", scope = "disk", magic = DiskSystemMatch.NEW + "mbr")
public final class Mbr implements PartitioningSystem {
  static final long MAX_BLOCKS = 1L << 32;

  private static final int DISK_SIGNATURE = 440;
  private static final String NO_GPT = "the MBR protects a GPT that is missing, or has no driver";

  @Override
  public String name() {
    return "mbr";
  }

  @Override
  public Set<Operation> operations() {
    return EnumSet.complementOf(EnumSet.of(Operation.SET_NAME));
  }

  @Override
  public String typeName(String type) {
    return Types.word(type);
  }

  @Override
  public Optional<PartitionTable> read(Medium disk) throws IOException {
    if (disk.size() < Entry.SECTOR) {
      return Optional.empty();
    }
    ByteBuffer sector = Entry.sector(disk, 0);
    if (!isTable(sector)) {
      return Optional.empty();
    }
    PartitionTable table = empty(disk, sector.getInt(DISK_SIGNATURE));
    List<Entry> entries = Entry.allOf(sector);
    if (entries.stream().anyMatch(entry -> entry.type() == Entry.PROTECTIVE)) {
      return Optional.of(table.withDamage(List.of(NO_GPT)));
    }
    List<Slot> slots = new ArrayList<>();
    List<String> damage = new ArrayList<>();
    for (int number = 1; number <= entries.size(); number++) {
      Entry entry = entries.get(number - 1);
      if (!entry.isUsed()) {
        continue;
      }
      Slot slot = slot(table, number, 0, entry);
      if (slot.container() && slots.stream().anyMatch(Slot::container)) {
        damage.add("partition " + number + " is a second extended partition, and is left out");
        continue;
      }
      slots.add(slot);
      if (slot.container()) {
        Chain chain = new Chain(disk, entry);
        damage.addAll(chain.damage);
        for (int i = 0; i < chain.logicals.size(); i++) {
          slots.add(slot(table, Chain.FIRST_LOGICAL + i, number, chain.logicals.get(i)));
        }
      }
    }
    return Optional.of(table.withSlots(slots).withDamage(damage));
  }

  /** The boot sector of FAT or NTFS has the same signature, with code or nothing for a table. */
  private static boolean isTable(ByteBuffer sector) {
    List<Entry> entries = Entry.allOf(sector);
    String text = StandardCharsets.ISO_8859_1.decode(sector.duplicate()).toString();
    boolean volume =
        text.startsWith("FAT", 54)
            || text.startsWith("FAT32", 82)
            || text.startsWith("NTFS", 3)
            || text.startsWith("EXFAT", 3);
    return Entry.isSigned(sector)
        && entries.stream().allMatch(entry -> (entry.status() & 0x7f) == 0)
        && !(volume && entries.stream().noneMatch(entry -> entry.isUsed() && entry.start() > 0));
  }

  private static Slot slot(PartitionTable table, int number, int parent, Entry entry) {
    Extent extent =
        new Extent(entry.start() * table.blockSize(), entry.blocks() * table.blockSize());
    return new Slot(
        0,
        number,
        parent,
        Entry.isExtended(entry.type()),
        extent,
        "",
        Types.text(entry.type()),
        uuid(table.uuid(), number),
        entry.status());
  }

  /** What Linux calls the PARTUUID. */
  static String uuid(String table, int number) {
    return table + "-" + HexFormat.of().toHexDigits((byte) number);
  }

  private static PartitionTable empty(Medium disk, int signature) {
    int blockSize = disk.blockSize();
    long end = Math.min(disk.size(), MAX_BLOCKS * blockSize);
    return new PartitionTable(
        HexFormat.of().toHexDigits(signature),
        blockSize,
        new Extent(blockSize, end - blockSize),
        Chain.LAST_LOGICAL,
        List.of(),
        List.of());
  }

  @Override
  public PartitionTable create(Medium disk) throws EditException {
    if (disk.blockSize() < Entry.SECTOR || disk.size() < 2L * disk.blockSize()) {
      throw new EditException("the disk or its blocks are too small for an MBR");
    }
    return empty(disk, ThreadLocalRandom.current().nextInt(1, Integer.MAX_VALUE));
  }

  @Override
  public PartitionTable repair(Medium disk, PartitionTable table) throws EditException {
    if (table.damage().contains(NO_GPT)) {
      throw new EditException(NO_GPT + ", so there is nothing to repair it from");
    }
    return table.withDamage(List.of());
  }

  @Override
  public PartitionTable arrange(PartitionTable before, PartitionTable edited) throws EditException {
    return Arrangement.of(before, edited);
  }

  @Override
  public boolean liesIn(Medium disk, Extent range) throws IOException {
    for (Entry entry : Entry.allOf(Entry.sector(disk, 0))) {
      if (entry.isUsed() && Entry.isExtended(entry.type())) {
        return new Chain(disk, entry)
            .records.stream()
                .anyMatch(
                    block ->
                        range.overlaps(new Extent(block * disk.blockSize(), disk.blockSize())));
      }
    }
    return false;
  }

  static List<Slot> logicals(PartitionTable table) {
    return table.slots().stream().filter(slot -> slot.parent() != 0).toList();
  }

  /**
   * A new chain is built beside the old one, where there is room, and takes over by one write of
   * its first record. So only a change to both the chain and the MBR needs the journal.
   */
  @Override
  public boolean write(Medium disk, PartitionTable table, List<Extent> keepClear)
      throws IOException {
    ByteBuffer old = Entry.sector(disk, 0);
    int inPlace = 0;
    Optional<Slot> extended = table.slots().stream().filter(Slot::container).findFirst();
    if (extended.isPresent()) {
      inPlace += writeChain(disk, extended.get(), logicals(table), keepClear);
    }
    ByteBuffer sector =
        Entry.sector(disk, 0).putInt(DISK_SIGNATURE, HexFormat.fromHexDigits(table.uuid()));
    for (int index = 0; index < 4; index++) {
      table
          .slot(index + 1)
          .map(slot -> Entry.of(slot, table.blockSize(), 0))
          .orElse(Entry.EMPTY)
          .write(sector, index, 0);
    }
    Entry.sign(sector);
    if (!sector.equals(old)) {
      disk.flush();
      disk.write(DISK_SIGNATURE, sector.position(DISK_SIGNATURE));
      inPlace++;
    }
    return inPlace <= 1;
  }

  /** Returns how many of its writes go to a block that the old table uses, for records or data. */
  private int writeChain(Medium disk, Slot extended, List<Slot> logicals, List<Extent> keepClear)
      throws IOException {
    int blockSize = disk.blockSize();
    List<Slot> oldSlots = read(disk).map(PartitionTable::slots).orElse(List.of());
    Set<Long> live = Set.of();
    Optional<Slot> oldExtended = oldSlots.stream().filter(Slot::container).findFirst();
    if (oldExtended.isPresent()) {
      Chain old = new Chain(disk, Entry.of(oldExtended.get(), blockSize, 0));
      live = old.records;
      if (serves(old, extended, logicals, keepClear, blockSize)) {
        return 0;
      }
    }
    List<Long> blocks = Chain.place(extended, logicals, blockSize, live, keepClear);
    int inPlace = 0;
    for (int index = blocks.size() - 1; index >= 0; index--) {
      Extent block = new Extent(blocks.get(index) * blockSize, blockSize);
      if (live.contains(blocks.get(index))
          || oldSlots.stream()
              .anyMatch(slot -> !slot.container() && slot.extent().overlaps(block))) {
        disk.flush();
        inPlace++;
      }
      disk.write(block.offset(), Chain.record(logicals, blocks, index, blockSize));
    }
    return inPlace;
  }

  /** Whether the chain on the disk can stay as it is. */
  private static boolean serves(
      Chain chain, Slot extended, List<Slot> logicals, List<Extent> keepClear, int blockSize) {
    List<Extent> records =
        chain.records.stream().map(block -> new Extent(block * blockSize, blockSize)).toList();
    return chain.damage.isEmpty()
        && records.get(0).offset() == extended.extent().offset()
        && chain.logicals.equals(
            logicals.stream().map(slot -> Entry.of(slot, blockSize, 0)).toList())
        && records.stream()
            .allMatch(
                one ->
                    extended.extent().contains(one) && keepClear.stream().noneMatch(one::overlaps));
  }
}
