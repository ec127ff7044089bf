package dev.renga.xfs.format;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An inode's data or attributes: bytes within the inode, a list of extents, or a B+tree of them. Of
 * a tree only the last leaf is kept, so a file of any number of extents takes little memory. For
 * one thread at a time.
 */
final class Fork {
  private static final int LOCAL = 1;
  private static final int LIST = 2;
  private static final int TREE = 3;
  private static final int DEEPEST_TREE = 16;
  private static final int ROOT_HEADER = 4;
  private static final Volume.Stamp STAMP = new Volume.Stamp(64, 24, 40, 56);

  final Inode inode;

  /** The fork's part of the inode. */
  final Piece area;

  private final Volume volume;
  private final int format;
  private final long extentCount;
  private List<Extent> leaf = List.of();

  Fork(Inode inode, Piece area, int format, long extentCount) throws DamageException {
    this.inode = inode;
    this.area = area;
    this.format = format;
    this.extentCount = extentCount;
    volume = inode.volume;
    area.require(format >= LOCAL && format <= TREE, "its format is unknown");
    if (format == LIST) {
      leaf = extents(area, 0, extentCount);
    }
  }

  boolean isLocal() {
    return format == LOCAL;
  }

  /** The extent that holds a block of the fork, or else the first after it. */
  @Nullable Extent from(long block) throws IOException {
    if (format != TREE
        || (!leaf.isEmpty()
            && block >= leaf.get(0).offset()
            && block < leaf.get(leaf.size() - 1).end())) {
      return inLeaf(block);
    }
    int level = area.u16(0);
    area.require(
        level > 0 && level <= DEEPEST_TREE && extentCount > 0, "its tree has an impossible height");
    return below(area, ROOT_HEADER, level, area.u16(2), block);
  }

  private @Nullable Extent inLeaf(long block) {
    int low = 0;
    for (int high = leaf.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (leaf.get(middle).end() <= block) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low < leaf.size() ? leaf.get(low) : null;
  }

  /** Levels fall and each child starts at its key, so at most two paths are followed. */
  private @Nullable Extent below(Piece node, int keysAt, int level, int count, long block)
      throws IOException {
    int room = (node.bytes.length - keysAt) / Extent.BYTES;
    node.require(count > 0 && count <= room, "its number of keys is impossible");
    int first = 0;
    for (int i = 1; i < count; i++) {
      long key = node.i64(keysAt + 8 * i);
      node.require(key > node.i64(keysAt + 8 * (i - 1)), "its keys are out of order");
      first = key <= block ? i : first;
    }
    Extent found = null;
    for (int i = first; i < count && found == null; i++) {
      long address = node.i64(keysAt + 8 * (room + i));
      node.require(volume.superblock.holds(address, 1), "a pointer leads outside the volume");
      found = inChild(address, level - 1, node.i64(keysAt + 8 * i), block);
    }
    return found;
  }

  private @Nullable Extent inChild(long address, int level, long key, long block)
      throws IOException {
    Piece child = volume.read(address, 1, "extent tree", inode.number());
    child.require(
        child.i32(0) == volume.byVersion(0x424d4150, 0x424d4133), "the magic number is wrong");
    volume.verify(child, STAMP, inode.number());
    child.require(child.u16(4) == level, "it is at the wrong level");
    int header = volume.byVersion(24, 72);
    int count = child.u16(6);
    long start = level > 0 ? child.i64(header) : Extent.at(child, header).offset();
    child.require(count > 0 && start == key, "it does not start where its parent says");
    if (level > 0) {
      return below(child, header, level, count, block);
    }
    leaf = extents(child, header, count);
    return inLeaf(block);
  }

  private List<Extent> extents(Piece piece, int at, long count) throws DamageException {
    piece.require(
        count >= 0 && count <= (piece.bytes.length - at) / Extent.BYTES,
        "its number of extents is impossible");
    List<Extent> all = new ArrayList<>((int) count);
    long end = 0;
    for (int i = 0; i < count; i++) {
      Extent extent = Extent.at(piece, at + i * Extent.BYTES);
      piece.require(extent.offset() >= end, "its extents overlap or are out of order");
      piece.require(
          volume.superblock.holds(extent.block(), extent.count()),
          "an extent lies outside the volume");
      end = extent.end();
      all.add(extent);
    }
    return all;
  }

  /** The extent with a block of metadata, which {@code referrer} says is there. */
  Extent holding(long block, Piece referrer) throws IOException {
    Extent extent = from(block);
    if (extent == null || extent.offset() > block || extent.unwritten()) {
      throw referrer.damage("it needs block " + block + " of the fork, which is a hole");
    }
    return extent;
  }

  /** Reads a structure of one or more blocks, which need not be neighbours on the volume. */
  Piece read(long first, int length, String kind, Piece referrer) throws IOException {
    int blockSize = volume.superblock.blockSize;
    ByteBuffer into = ByteBuffer.allocate(length);
    for (long block = first; into.hasRemaining(); block++) {
      volume.copy(holding(block, referrer).blockAt(block), 0, blockSize, into);
    }
    return new Piece(into.array(), holding(first, referrer).blockAt(first), kind, inode.number());
  }
}
