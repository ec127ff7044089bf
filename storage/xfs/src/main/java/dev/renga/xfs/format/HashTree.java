package dev.renga.xfs.format;

import java.io.IOException;

/**
 * The B+tree of name hashes that large directories and attribute forks share. An instance is a
 * cursor over its leaves, whose entries are eight bytes that start with the hash.
 */
final class HashTree {
  static final int ENTRY = 8;

  private static final int DEEPEST = 5;
  private static final Volume.Stamp STAMP = new Volume.Stamp(12, 16, 32, 48);

  private final Fork fork;
  private final Volume volume;
  private final boolean isDirectory;
  private final int blockSize;
  private final long first;
  private long current;
  private Piece leaf;

  /** Goes from the root to the first leaf that may hold the hash. */
  HashTree(Fork fork, boolean isDirectory, long root, int hash) throws IOException {
    this.fork = fork;
    this.isDirectory = isDirectory;
    volume = fork.inode.volume;
    blockSize = isDirectory ? volume.superblock.directoryBlockSize : volume.superblock.blockSize;
    current = root;
    leaf = read(root, fork.area);
    int above = DEEPEST + 1;
    while (leaf.u16(8) == volume.byVersion(0xfebe, 0x3ebe)) {
      int level = leaf.u16(volume.byVersion(14, 58));
      leaf.require(level > 0 && level < above, "it is at the wrong level");
      above = level;
      int entries = volume.byVersion(16, 64);
      int count = count(entries);
      leaf.require(count > 0, "it is empty");
      int index = Math.min(count - 1, firstAtLeast(leaf, entries, count, hash));
      current = leaf.u32(entries + index * ENTRY + 4);
      leaf = read(current, leaf);
    }
    first = current;
    requireLeaf();
  }

  static int hash(byte[] name) {
    int hash = 0;
    for (byte each : name) {
      hash = Integer.rotateLeft(hash, 7) ^ Byte.toUnsignedInt(each);
    }
    return hash;
  }

  /** The index of the first entry whose hash is not below this one, or the count. */
  static int firstAtLeast(Piece piece, int entries, int count, int hash) throws DamageException {
    int low = 0;
    for (int high = count; low < high; ) {
      int middle = (low + high) >>> 1;
      if (Integer.compareUnsigned(piece.i32(entries + middle * ENTRY), hash) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  Piece leaf() {
    return leaf;
  }

  /** Where the leaf's entries start. */
  int entries() {
    return isDirectory ? volume.byVersion(16, 64) : volume.byVersion(32, 80);
  }

  int count() throws DamageException {
    return count(entries());
  }

  private int count(int entries) throws DamageException {
    int count = leaf.u16(volume.byVersion(12, 56));
    leaf.require(entries + count * ENTRY <= blockSize, "its number of entries is impossible");
    return count;
  }

  /** Moves to the next leaf, if there is one. */
  boolean advance() throws IOException {
    long next = leaf.u32(0);
    if (next == 0) {
      return false;
    }
    // Each leaf names the one before it, so a loop can only close on the first.
    leaf.require(next != first, "the leaves form a loop");
    leaf = read(next, leaf);
    requireLeaf();
    leaf.require(leaf.u32(4) == current, "it does not follow the leaf before it");
    current = next;
    return true;
  }

  private void requireLeaf() throws DamageException {
    int magic = leaf.u16(8);
    leaf.require(
        isDirectory
            ? magic == volume.byVersion(0xd2f1, 0x3df1) || magic == volume.byVersion(0xd2ff, 0x3dff)
            : magic == volume.byVersion(0xfbee, 0x3bee),
        "the magic number is wrong");
  }

  private Piece read(long block, Piece referrer) throws IOException {
    Piece piece =
        fork.read(block, blockSize, isDirectory ? "directory index" : "attributes", referrer);
    volume.verify(piece, STAMP, fork.inode.number());
    return piece;
  }
}
