package dev.renga.xfs.format;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** The primary superblock: the geometry, and the features in use. */
public final class Superblock {
  static final int MAGIC = 0x58465342;
  static final int BASIC_BLOCK = 512;
  static final int LABEL_AT = 108;
  static final int LABEL_BYTES = 12;
  static final int CHECKSUM_AT = 224;

  // sb_versionnum
  private static final int SHARED = 0x200;
  private static final int DIRECTORIES_V2 = 0x2000;
  private static final int IGNORE_CASE = 0x4000;
  private static final int MORE_BITS = 0x8000;

  // sb_features2. The others are lazy counters, attr2 and 32-bit project ids.
  private static final int V4_FILE_TYPES = 0x200;
  private static final int V4_KNOWN = 0x2 | 0x8 | 0x80 | V4_FILE_TYPES;

  // sb_features_incompat. Sparse inodes and range exchanges change nothing that is read here.
  private static final int FILE_TYPES = 1;
  private static final int META_UUID = 1 << 2;
  private static final int NEEDS_REPAIR = 1 << 4;
  private static final int KNOWN_INCOMPATIBLE = 0xff;
  private static final Map<Integer, String> UNSUPPORTED =
      Map.of(8, "metadir", 9, "zoned", 10, "zone gaps");

  /** Of sb_features_ro_compat: finobt, rmapbt, reflink and inobtcount. */
  private static final int KNOWN_TO_WRITE = 0xf;

  final int version;
  final int blockSize;
  final int sectorSize;
  final int inodeSize;
  final int directoryBlockSize;
  final long blocks;
  final long groups;
  final long groupBlocks;
  final long rootInode;
  final long logStart;
  final long logBlocks;
  final boolean hasFileTypes;
  final boolean ignoresCase;
  final UUID metadataUuid;
  final Piece sector;
  private final int groupBits;
  private final int inodeBits;
  private final int incompatible;
  private final int features2;

  private Superblock(Piece sector) throws DamageException {
    this.sector = sector;
    int flags = sector.u16(100);
    version = flags & 0xf;
    if (hasChecksums()) {
      sector.verifyChecksum(CHECKSUM_AT);
    }
    sectorSize = sector.bytes.length;
    blockSize = sector.i32(4);
    inodeSize = sector.u16(104);
    sector.require(
        isSize(blockSize, sector.u8(120), sectorSize, 65_536), "the block size is impossible");
    sector.require(
        isSize(inodeSize, sector.u8(122), 256, Math.min(2048, blockSize)),
        "the inode size is impossible");
    inodeBits = sector.u8(120) - sector.u8(122);
    sector.require(sector.u8(120) + sector.u8(192) <= 16, "the directory block size is impossible");
    directoryBlockSize = blockSize << sector.u8(192);
    blocks = sector.i64(8);
    groupBlocks = sector.i32(84);
    groups = sector.i32(88);
    groupBits = sector.u8(124);
    sector.require(
        groups > 0
            && groupBlocks >= 64
            && groupBits == Long.SIZE - Long.numberOfLeadingZeros(groupBlocks - 1)
            && blocks > (groups - 1) * groupBlocks
            && blocks <= Math.min(groups * groupBlocks, Long.MAX_VALUE / blockSize),
        "the allocation groups do not add up");
    rootInode = sector.i64(56);
    sector.require(holdsInode(rootInode), "the root inode lies outside the volume");
    logStart = sector.i64(48);
    logBlocks = sector.u32(96);
    sector.require(logStart == 0 || holds(logStart, logBlocks), "the log lies outside the volume");
    incompatible = hasChecksums() ? sector.i32(216) : 0;
    // Some kernels wrote sb_features2 four bytes late.
    features2 = hasChecksums() || (flags & MORE_BITS) == 0 ? 0 : sector.i32(200) | sector.i32(204);
    hasFileTypes = (incompatible & FILE_TYPES) != 0 || (features2 & V4_FILE_TYPES) != 0;
    ignoresCase = (flags & IGNORE_CASE) != 0;
    metadataUuid = sector.uuid((incompatible & META_UUID) != 0 ? 248 : 32);
  }

  /** Whether the magic number is there. */
  public static boolean isAtStartOf(Source source) throws IOException {
    return source.read(0, BASIC_BLOCK).getInt(0) == MAGIC;
  }

  /** Reads it, and checks that the geometry is possible. */
  public static Superblock read(Source source) throws IOException {
    Piece start = sector(source, 0, 0, BASIC_BLOCK);
    int size = start.u16(102);
    start.require(
        isSize(size, start.u8(121), BASIC_BLOCK, 32_768), "the sector size is impossible");
    return new Superblock(size == BASIC_BLOCK ? start : sector(source, 0, 0, size));
  }

  /** The copy at the start of an allocation group. */
  Piece copyIn(long group, Source source) throws IOException {
    long block = group << groupBits;
    Piece copy = sector(source, block, offsetOf(block), sectorSize);
    if (hasChecksums()) {
      copy.verifyChecksum(CHECKSUM_AT);
    }
    return copy;
  }

  private static Piece sector(Source source, long block, long offset, int size) throws IOException {
    Piece sector = new Piece(new byte[size], block, "superblock", 0);
    source.read(offset, size).get(0, sector.bytes);
    sector.require(sector.i32(0) == MAGIC, "the magic number is wrong");
    return sector;
  }

  private static boolean isSize(int size, int log, int least, int most) {
    return size >= least && size <= most && log <= 16 && size == 1 << log;
  }

  /** Why the volume cannot be read on a device of this size; empty if it can. */
  public List<String> obstacles(long deviceSize) throws DamageException {
    List<String> all = new ArrayList<>();
    if (version != 4 && version != 5) {
      return List.of("XFS version " + version + " is not supported, only 4 and 5");
    }
    if (version == 4 && (sector.u16(100) & (DIRECTORIES_V2 | SHARED)) != DIRECTORIES_V2) {
      all.add("XFS with version 1 directories or shared mounts is not supported");
    }
    nameBits(features2 & ~V4_KNOWN, "features2", Map.of(), all);
    nameBits(incompatible & ~KNOWN_INCOMPATIBLE, "incompatible", UNSUPPORTED, all);
    if ((incompatible & NEEDS_REPAIR) != 0) {
      all.add("the XFS volume is marked needsrepair; run xfs_repair");
    }
    if (sector.u8(126) != 0) {
      all.add("mkfs.xfs did not finish this volume");
    }
    if (size() > deviceSize) {
      all.add(
          "the XFS volume is cut short: it has " + size() + " bytes, and its device " + deviceSize);
    }
    return all;
  }

  /** What allows reading but no change. */
  List<String> obstaclesToWriting() throws DamageException {
    List<String> all = new ArrayList<>();
    nameBits(hasChecksums() ? sector.i32(212) & ~KNOWN_TO_WRITE : 0, "read-only", Map.of(), all);
    return all;
  }

  private static void nameBits(
      int bits, String set, Map<Integer, String> names, List<String> into) {
    for (int rest = bits; rest != 0; rest &= rest - 1) {
      int bit = Integer.numberOfTrailingZeros(rest);
      into.add(
          "the XFS volume has an unsupported feature: %s (%s bit 0x%x)"
              .formatted(names.getOrDefault(bit, "unknown"), set, 1 << bit));
    }
  }

  /** The label, or empty. */
  public String label() {
    int length = 0;
    while (length < LABEL_BYTES && sector.bytes[LABEL_AT + length] != 0) {
      length++;
    }
    return RawText.decode(Arrays.copyOfRange(sector.bytes, LABEL_AT, LABEL_AT + length));
  }

  /** The bytes of the volume. */
  public long size() {
    return blocks * blockSize;
  }

  /** The bytes of a block. */
  public int blockSize() {
    return blockSize;
  }

  /** The free bytes as of the last unmount. */
  public long freeBytes() throws DamageException {
    return Math.max(0, Math.min(blocks, sector.i64(144))) * blockSize;
  }

  boolean hasChecksums() {
    return version == 5;
  }

  /** Whether a run lies within one allocation group, and is not its first block. */
  boolean holds(long block, long count) {
    long inGroup = inGroup(block);
    return block >>> groupBits < groups
        && inGroup > 0
        && count > 0
        && inGroup + count <= groupBlocks
        && onDevice(block) + count <= blocks;
  }

  boolean holdsInode(long number) {
    return holds(blockOfInode(number), 1);
  }

  private long inGroup(long block) {
    return block & ((1L << groupBits) - 1);
  }

  /** Groups are numbered as if their size were a power of two, but lie end to end. */
  long onDevice(long block) {
    return (block >>> groupBits) * groupBlocks + inGroup(block);
  }

  long offsetOf(long block) {
    return onDevice(block) * blockSize;
  }

  long offsetOfGroup(long group) {
    return offsetOf(group << groupBits);
  }

  long blockOfInode(long number) {
    return number >>> inodeBits;
  }

  int offsetOfInode(long number) {
    return (int) (number & ((1 << inodeBits) - 1)) * inodeSize;
  }
}
