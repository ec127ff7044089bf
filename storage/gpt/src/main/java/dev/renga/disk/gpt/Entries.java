package dev.renga.disk.gpt;

import dev.renga.disk.system.Extent;
import dev.renga.disk.system.PartitionTable;
import dev.renga.disk.system.Slot;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;

/** The partition entry array: section 5.3.3. */
final class Entries {
  static final int SIZE = 128;
  static final int NAME_UNITS = 36;

  private static final int UNIQUE_GUID = 16;
  private static final int STARTING_LBA = 32;
  private static final int ENDING_LBA = 40;
  private static final int ATTRIBUTES = 48;
  private static final int NAME = 56;

  private Entries() {}

  static List<Slot> decode(Header header, ByteBuffer array) {
    List<Slot> slots = new ArrayList<>();
    for (int index = 0; index < header.entryCount(); index++) {
      int at = index * header.entrySize();
      if (array.getLong(at) == 0 && array.getLong(at + Long.BYTES) == 0) {
        continue;
      }
      long start = bytes(array.getLong(at + STARTING_LBA), header.blockSize());
      long end = bytes(array.getLong(at + ENDING_LBA), header.blockSize()) + header.blockSize();
      StringBuilder name = new StringBuilder();
      while (name.length() < NAME_UNITS && array.getChar(at + NAME + 2 * name.length()) != 0) {
        name.append(array.getChar(at + NAME + 2 * name.length()));
      }
      slots.add(
          new Slot(
              0,
              index + 1,
              0,
              false,
              new Extent(start, Math.max(0, end - start)),
              name.toString(),
              Guids.read(array, at),
              Guids.read(array, at + UNIQUE_GUID),
              array.getLong(at + ATTRIBUTES)));
    }
    return slots;
  }

  /** An address too large for any disk becomes one that is merely past the end. */
  private static long bytes(long lba, int blockSize) {
    return lba < 0 || lba > Header.MAX_BYTES / blockSize ? Header.MAX_BYTES : lba * blockSize;
  }

  /** The array in whole blocks. */
  static ByteBuffer encode(PartitionTable table, int entrySize) {
    int blockSize = table.blockSize();
    ByteBuffer array =
        ByteBuffer.allocate((table.capacity() * entrySize + blockSize - 1) & -blockSize)
            .order(ByteOrder.LITTLE_ENDIAN);
    for (Slot slot : table.slots()) {
      int at = (slot.number() - 1) * entrySize;
      Guids.write(array, at, slot.type());
      Guids.write(array, at + UNIQUE_GUID, slot.uuid());
      array.putLong(at + STARTING_LBA, slot.extent().offset() / blockSize);
      array.putLong(at + ENDING_LBA, slot.extent().end() / blockSize - 1);
      array.putLong(at + ATTRIBUTES, slot.attributes());
      for (int unit = 0; unit < slot.name().length(); unit++) {
        array.putChar(at + NAME + 2 * unit, slot.name().charAt(unit));
      }
    }
    return array;
  }
}
