package dev.renga.xfs.format;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** The bytes of a regular file. For one thread at a time. */
public final class FileData {
  private static final int READ_AHEAD_BYTES = 2 << 20;
  private static final int SMALL_FILE_BYTES = 256 << 10;
  private static final byte[] ZEROS = new byte[64 << 10];

  private final Volume volume;
  private final Fork fork;
  private final long size;
  private final int blockSize;
  private long lastEnd;
  private long prefetchedTo;

  /** Opens a regular file. */
  public FileData(Inode inode) throws IOException {
    if (inode.isRealtime()) {
      throw new IOException(
          "the data of inode "
              + inode.number()
              + " is on an XFS realtime device, which is not supported");
    }
    volume = inode.volume;
    fork = inode.dataFork();
    fork.area.require(!fork.isLocal(), "a file cannot lie within its inode");
    size = inode.status().size();
    blockSize = volume.superblock.blockSize;
  }

  /** The length in bytes. */
  public long size() {
    return size;
  }

  /** Fills the buffer as far as the file goes. Returns -1 at or past its end. */
  public int read(ByteBuffer into, long position) throws IOException {
    if (position >= size) {
      return -1;
    }
    long end = position + Math.min(into.remaining(), size - position);
    boolean isSequential = position == lastEnd;
    prefetchedTo = isSequential ? prefetchedTo : 0;
    long wantedEnd = isSequential ? end + Math.min(READ_AHEAD_BYTES, size - end) : end;
    for (long at = position; at < end; ) {
      long block = at / blockSize;
      int offset = (int) (at % blockSize);
      int length = (int) Math.min(blockSize - offset, end - at);
      Extent extent = fork.from(block);
      if (extent == null || extent.offset() > block || extent.unwritten()) {
        into.put(ZEROS, 0, length);
      } else {
        readAhead(extent, block, (wantedEnd - 1) / blockSize + 1);
        volume.copy(extent.blockAt(block), offset, length, into);
      }
      at += length;
    }
    lastEnd = end;
    return (int) (end - position);
  }

  private void readAhead(Extent extent, long block, long wantedEnd) {
    int window = READ_AHEAD_BYTES / blockSize;
    long from = Math.max(block, prefetchedTo);
    long to = Math.min(Math.min(wantedEnd, extent.end()), block + window);
    if (size <= SMALL_FILE_BYTES && from == 0) {
      prefetchedTo = Math.min(extent.end(), (size - 1) / blockSize + 1);
      volume.prefetchWithNeighbours(extent.block(), (int) prefetchedTo);
    } else if (from < to && from - block <= window / 2) {
      volume.prefetch(extent.blockAt(from), to - from);
      prefetchedTo = to;
    }
  }

  /** The start and the end of each range that is no hole and has been written, in bytes. */
  public List<Long> writtenRanges() throws IOException {
    List<Long> bounds = new ArrayList<>();
    long last = Math.floorDiv(size - 1, blockSize);
    for (Extent extent = fork.from(0);
        extent != null && extent.offset() <= last;
        extent = fork.from(extent.end())) {
      if (!extent.unwritten()) {
        bounds.add(extent.offset() * blockSize);
        bounds.add(extent.end() > last ? size : extent.end() * blockSize);
      }
    }
    return bounds;
  }
}
