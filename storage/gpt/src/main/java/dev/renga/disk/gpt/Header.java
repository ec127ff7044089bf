package dev.renga.disk.gpt;

import dev.renga.disk.system.Medium;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32;

/** A GPT header: section 5.3.2. Addresses are in blocks. */
record Header(
    int blockSize,
    long myLba,
    long alternateLba,
    long firstUsableLba,
    long lastUsableLba,
    String diskGuid,
    long entryLba,
    int entryCount,
    int entrySize,
    int entryCrc) {
  /** "EFI PART". */
  private static final long SIGNATURE = 0x5452415020494645L;

  private static final int REVISION = 0x10000;
  private static final int SIZE = 92;
  private static final int MAX_ARRAY_BYTES = 1 << 20;

  /** No disk has more bytes, and sums of two such numbers still fit a long. */
  static final long MAX_BYTES = 1L << 61;

  /** One of the two copies of the table cannot be used. */
  static final class Invalid extends Exception {
    private static final long serialVersionUID = 1;

    Invalid(String reason) {
      super(reason, null, false, false);
    }
  }

  static boolean isSigned(Medium disk, int blockSize, long lba) throws IOException {
    return lba > 0
        && lba < disk.size() / blockSize
        && Long.reverseBytes(disk.read(lba * blockSize, Long.BYTES).getLong()) == SIGNATURE;
  }

  static Header read(Medium disk, int blockSize, long lba) throws IOException, Invalid {
    check(isSigned(disk, blockSize, lba), "is missing");
    ByteBuffer block = disk.read(lba * blockSize, blockSize).order(ByteOrder.LITTLE_ENDIAN);
    int size = block.getInt(12);
    check(
        size >= SIZE && size <= blockSize,
        "has a header of " + Integer.toUnsignedString(size) + " bytes");
    int crc = block.getInt(16);
    check(crc == crc(block.putInt(16, 0), size), "has a bad header CRC");
    check(block.getInt(8) >>> 16 == REVISION >>> 16, "has an unknown revision");
    Header header =
        new Header(
            blockSize,
            block.getLong(24),
            block.getLong(32),
            block.getLong(40),
            block.getLong(48),
            Guids.read(block, 56),
            block.getLong(72),
            block.getInt(80),
            block.getInt(84),
            block.getInt(88));
    check(header.myLba == lba, "belongs at another block");
    header.checkRanges(disk.size() / blockSize);
    return header;
  }

  private void checkRanges(long blocks) throws Invalid {
    check(
        entrySize >= Entries.SIZE
            && entrySize % 8 == 0
            && entryCount > 0
            && (long) entryCount * entrySize <= MAX_ARRAY_BYTES,
        "has an entry array that is empty, malformed or over 1 MiB");
    check(
        firstUsableLba >= 2 + arrayBlocks()
            && firstUsableLba <= lastUsableLba
            && lastUsableLba < MAX_BYTES / blockSize,
        "has an impossible usable range");
    long from = myLba == 1 ? 2 : lastUsableLba + 1;
    long to = Math.min(blocks, myLba == 1 ? firstUsableLba : myLba);
    check(entryLba >= from && entryLba <= to - arrayBlocks(), "has its entry array out of place");
  }

  int arrayBlocks() {
    return (entryCount * entrySize + blockSize - 1) / blockSize;
  }

  /** The entry array, whose CRC is checked. */
  ByteBuffer readArray(Medium disk) throws IOException, Invalid {
    ByteBuffer array =
        disk.read(entryLba * blockSize, arrayBlocks() * blockSize).order(ByteOrder.LITTLE_ENDIAN);
    check(crc(array, entryCount * entrySize) == entryCrc, "has a bad entry array CRC");
    return array;
  }

  boolean hasArrayAt(Medium disk, long lba) throws IOException {
    int length = entryCount * entrySize;
    return crc(disk.read(lba * blockSize, length), length) == entryCrc;
  }

  /** Whether the two describe the same table. */
  boolean agreesWith(Header other) {
    return equals(other.at(myLba, alternateLba, entryLba)) && other.alternateLba == myLba;
  }

  /** The same table's header for another place. */
  Header at(long lba, long alternate, long array) {
    return new Header(
        blockSize,
        lba,
        alternate,
        firstUsableLba,
        lastUsableLba,
        diskGuid,
        array,
        entryCount,
        entrySize,
        entryCrc);
  }

  /** Writes the array and the header, and has them reach the disk before anything later. */
  void write(Medium disk, ByteBuffer array) throws IOException {
    ByteBuffer block = ByteBuffer.allocate(blockSize).order(ByteOrder.LITTLE_ENDIAN);
    block.putLong(0, SIGNATURE).putInt(8, REVISION).putInt(12, SIZE);
    block
        .putLong(24, myLba)
        .putLong(32, alternateLba)
        .putLong(40, firstUsableLba)
        .putLong(48, lastUsableLba);
    Guids.write(block, 56, diskGuid);
    block.putLong(72, entryLba).putInt(80, entryCount).putInt(84, entrySize).putInt(88, entryCrc);
    block.putInt(16, crc(block, SIZE));
    disk.write(entryLba * blockSize, array.duplicate());
    disk.write(myLba * blockSize, block);
    disk.flush();
  }

  static int crc(ByteBuffer bytes, int length) {
    CRC32 crc = new CRC32();
    crc.update(bytes.slice(0, length));
    return (int) crc.getValue();
  }

  private static void check(boolean holds, String otherwise) throws Invalid {
    if (!holds) {
      throw new Invalid(otherwise);
    }
  }
}
