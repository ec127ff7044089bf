package dev.renga.xfs.format;

import dev.renga.cache.Block;
import dev.renga.cache.BlockCache;
import dev.renga.cache.BlockCaches;
import dev.renga.devfs.BlockHandle;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.ClosedFileSystemException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A mounted volume. Blocks are copied out of the cache, so none is held between calls. Thread-safe.
 */
public final class Volume implements Closeable {

  private static final int NEIGHBOURS_BYTES = 1 << 20;
  private static final int WIDEST_GAP = 16;

  final Superblock superblock;
  private final BlockCache cache;
  private final AtomicBoolean closed = new AtomicBoolean();

  /** The mount until it closes, and each reader of a block. The last one closes the cache. */
  private final AtomicInteger users = new AtomicInteger(1);

  // The row of small files that is being read, in blocks of the device. Guarded by this.
  private long rowStart;
  private long rowEnd;
  private long rowPrefetchedTo;

  /** Where a version 5 block keeps the fields that say what it is. */
  record Stamp(int checksum, int address, int uuid, int owner) {}

  private Volume(Superblock superblock, BlockCache cache) {
    this.superblock = superblock;
    this.cache = cache;
  }

  /** Mounts the device, which stays the caller's. */
  public static Volume open(BlockHandle device, BlockCaches caches) throws IOException {
    Source source =
        (offset, length) -> {
          ByteBuffer bytes = ByteBuffer.allocate(length);
          if (device.read(bytes, offset) != length) {
            throw new IOException("the XFS volume is cut short before byte " + (offset + length));
          }
          return bytes.flip();
        };
    Superblock superblock = Superblock.read(source);
    List<String> obstacles = superblock.obstacles(device.size());
    if (!obstacles.isEmpty()) {
      throw new IOException(String.join("; ", obstacles));
    }
    String name = ("xfs " + superblock.label()).strip();
    return new Volume(superblock, caches.open(device, superblock.blockSize, name));
  }

  /** The primary superblock. */
  public Superblock superblock() {
    return superblock;
  }

  /** The root directory. */
  public Inode root() throws IOException {
    return inode(superblock.rootInode, superblock.rootInode).requireDirectory();
  }

  /** The inode that an entry of the directory {@code parent} names. */
  public Inode inode(long number, long parent) throws IOException {
    byte[] bytes = new byte[superblock.inodeSize];
    long block = superblock.blockOfInode(number);
    copy(block, superblock.offsetOfInode(number), bytes.length, ByteBuffer.wrap(bytes));
    return new Inode(this, number, parent, new Piece(bytes, block, "core", number));
  }

  /** Reads a run that the superblock {@link Superblock#holds}. */
  Piece read(long block, int count, String kind, long owner) throws IOException {
    ByteBuffer into = ByteBuffer.allocate(count * superblock.blockSize);
    for (int i = 0; i < count; i++) {
      copy(block + i, 0, superblock.blockSize, into);
    }
    return new Piece(into.array(), block, kind, owner);
  }

  void copy(long block, int offset, int length, ByteBuffer into) throws IOException {
    users.incrementAndGet();
    try {
      checkOpen();
      try (Block held = cache.get(superblock.onDevice(block))) {
        into.put(into.position(), held.bytes(), offset, length).position(into.position() + length);
      }
    } catch (IOException e) {
      checkOpen();
      throw e;
    } finally {
      leave();
    }
  }

  private void leave() throws IOException {
    if (users.decrementAndGet() == 0) {
      cache.close();
    }
  }

  /** Has a run read in the background. */
  void prefetch(long block, long count) {
    prefetchOnDevice(superblock.onDevice(block), count);
  }

  /**
   * As {@link #prefetch}, for the whole of a small file. A folder's files mostly lie in a row, so
   * once some have been read in that order, as much again is read ahead.
   */
  synchronized void prefetchWithNeighbours(long block, int count) {
    long start = superblock.onDevice(block);
    if (start < rowEnd || start > rowEnd + WIDEST_GAP) {
      rowStart = start;
      rowPrefetchedTo = start;
    }
    rowEnd = start + count;
    long ahead = Math.min(start - rowStart, NEIGHBOURS_BYTES / superblock.blockSize);
    if (rowPrefetchedTo < rowEnd + ahead / 2) {
      long from = Math.max(start, rowPrefetchedTo);
      rowPrefetchedTo = rowEnd + ahead;
      prefetchOnDevice(from, rowPrefetchedTo - from);
    }
  }

  /** For a short run, the other thread would cost more than it saves. */
  private void prefetchOnDevice(long first, long count) {
    try {
      if (count > 2) {
        cache.prefetch(first, (int) count);
      }
    } catch (IllegalStateException e) {
      checkOpen();
      throw e;
    }
  }

  /** Checks that a version 5 block is whole, and is where and whose it says it is. */
  void verify(Piece piece, Stamp stamp, long owner) throws DamageException {
    if (superblock.hasChecksums()) {
      piece.verifyChecksum(stamp.checksum);
      piece.require(
          piece.i64(stamp.address) == superblock.offsetOf(piece.block) / Superblock.BASIC_BLOCK,
          "it belongs at another address");
      piece.require(
          piece.uuid(stamp.uuid).equals(superblock.metadataUuid), "it belongs to another volume");
      piece.require(piece.i64(stamp.owner) == owner, "it belongs to another inode");
    }
  }

  /** Whichever of two magic numbers, sizes or offsets applies to this volume. */
  int byVersion(int four, int five) {
    return superblock.hasChecksums() ? five : four;
  }

  /** Whether it has not been closed. */
  public boolean isOpen() {
    return !closed.get();
  }

  /** Throws {@link ClosedFileSystemException} if it has been closed. */
  public void checkOpen() {
    if (closed.get()) {
      throw new ClosedFileSystemException();
    }
  }

  @Override
  public void close() throws IOException {
    // It cannot wait for readers, as one may be waiting for the driver that is being replaced.
    if (closed.compareAndSet(false, true)) {
      leave();
    }
  }
}
