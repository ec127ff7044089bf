package dev.renga.xfs.format;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A directory with blocks of entries. Its index of hashes is at the end of its only block, or in a
 * leaf or a tree that starts 32 GiB into the fork.
 */
final class BlockDirectory extends Directory {
  private static final long INDEX_OFFSET = 1L << 35;
  private static final int FREE = 0xffff;
  private static final int ALIGNMENT = 8;
  private static final int READ_AHEAD_BYTES = 256 << 10;
  private static final Volume.Stamp STAMP = new Volume.Stamp(4, 8, 24, 40);

  private final Fork fork;
  private final Volume volume;
  private final int size;
  private final int forkBlocks;
  private final int header;
  private final boolean isSingle;
  private final Piece firstBlock;

  BlockDirectory(Fork fork) throws IOException {
    super(fork.inode);
    this.fork = fork;
    volume = inode.volume;
    size = superblock.directoryBlockSize;
    forkBlocks = size / superblock.blockSize;
    header = volume.byVersion(16, 64);
    isSingle = fork.from(forkBlocks) == null;
    firstBlock = dataBlock(0, fork.area);
  }

  private Piece dataBlock(long forkBlock, Piece referrer) throws IOException {
    Piece block = fork.read(forkBlock, size, "directory entries", referrer);
    int magic =
        isSingle
            ? volume.byVersion(0x58443242, 0x58444233)
            : volume.byVersion(0x58443244, 0x58444433);
    block.require(block.i32(0) == magic, "the magic number is wrong");
    volume.verify(block, STAMP, inode.number());
    return block;
  }

  /** Where a block's entries end, which in a single block is where its index starts. */
  private int endOfEntries(Piece block) throws DamageException {
    if (!isSingle) {
      return size;
    }
    long end = size - 8 - block.u32(size - 8) * HashTree.ENTRY;
    block.require(end >= header, "its number of entries is impossible");
    return (int) end;
  }

  /** An entry is the inode, the name's length, the name, perhaps the type, and its own offset. */
  private int entryBytes(int nameLength) {
    return (8 + 1 + nameLength + typeBytes() + 2 + ALIGNMENT - 1) & -ALIGNMENT;
  }

  private Entry entryAt(Piece block, int at) throws DamageException {
    int length = block.u8(at + 8);
    int end = at + entryBytes(length);
    block.require(
        end <= endOfEntries(block) && block.u16(end - 2) == at, "an entry's length is wrong");
    return entry(block, at + 9, length, block.i64(at));
  }

  /** The first block starts with the entries for itself and its parent. */
  private int endOfDots() {
    return header + entryBytes(1) + entryBytes(2);
  }

  @Override
  long parent() throws DamageException {
    int at = header + entryBytes(1);
    firstBlock.require(
        firstBlock.u8(at + 8) == 2 && firstBlock.u16(at + 9) == 0x2e2e,
        "it has no entry for its parent");
    return firstBlock.i64(at);
  }

  @Override
  public Cursor list() {
    return new Listing();
  }

  private final class Listing implements Cursor {
    private Piece block = firstBlock;
    private long forkBlock;
    private long prefetchedTo;
    private int at = endOfDots();

    @Override
    public @Nullable Entry next() throws IOException {
      while (at < endOfEntries(block) || advance()) {
        int start = at;
        if (block.u16(start) != FREE) {
          Entry entry = entryAt(block, start);
          at += entryBytes(block.u8(start + 8));
          return entry;
        }
        int length = block.u16(start + 2);
        block.require(
            length > 0 && length % ALIGNMENT == 0 && block.u16(start + length - 2) == start,
            "a free range's length is wrong");
        at += length;
      }
      return null;
    }

    /** Blocks that have become empty leave holes. */
    private boolean advance() throws IOException {
      Extent extent = fork.from(forkBlock + forkBlocks);
      long next =
          extent == null ? Long.MAX_VALUE : Math.max(extent.offset(), forkBlock + forkBlocks);
      if (extent == null || next >= INDEX_OFFSET / superblock.blockSize) {
        inode.piece.require(
            inode.status().size() == (forkBlock + forkBlocks) * superblock.blockSize,
            "the directory's size is not that of its blocks");
        return false;
      }
      if (next >= prefetchedTo) {
        prefetchedTo = Math.min(extent.end(), next + READ_AHEAD_BYTES / superblock.blockSize);
        volume.prefetch(extent.blockAt(next), prefetchedTo - next);
      }
      block = dataBlock(next, fork.area);
      forkBlock = next;
      at = header;
      return true;
    }
  }

  @Override
  public Optional<Entry> find(String name) throws IOException {
    if (superblock.ignoresCase && name.chars().anyMatch(unit -> unit >= 0x80)) {
      // Linux and older xfsprogs hash such a name differently.
      return super.find(name);
    }
    byte[] wanted = fold(RawText.encode(name));
    int hash = HashTree.hash(wanted);
    if (isSingle) {
      int index = endOfEntries(firstBlock);
      return among(firstBlock, index, (size - 8 - index) / HashTree.ENTRY, hash, wanted);
    }
    HashTree tree = new HashTree(fork, true, INDEX_OFFSET / superblock.blockSize, hash);
    while (true) {
      int count = tree.count();
      Optional<Entry> found = among(tree.leaf(), tree.entries(), count, hash, wanted);
      // Names with one hash may go on in the next leaf.
      boolean mayGoOn =
          count > 0 && tree.leaf().i32(tree.entries() + (count - 1) * HashTree.ENTRY) == hash;
      if (found.isPresent() || !mayGoOn || !tree.advance()) {
        return found;
      }
    }
  }

  private Optional<Entry> among(Piece index, int entries, int count, int hash, byte[] wanted)
      throws IOException {
    for (int i = HashTree.firstAtLeast(index, entries, count, hash);
        i < count && index.i32(entries + i * HashTree.ENTRY) == hash;
        i++) {
      long address = index.u32(entries + i * HashTree.ENTRY + 4) * ALIGNMENT;
      // A stale entry has the address 0, and a name may share its hash with a dot entry.
      if (address >= endOfDots()) {
        Piece block = address < size ? firstBlock : dataBlock(address / size * forkBlocks, index);
        Entry entry = entryAt(block, (int) (address % size));
        if (isNamed(entry, wanted)) {
          return Optional.of(entry);
        }
      }
    }
    return Optional.empty();
  }
}
