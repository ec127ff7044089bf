package dev.renga.drivers.virtioblock;

import dev.renga.devfs.BlockDevice;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.virtio.RequestQueue;
import dev.renga.virtio.RequestQueue.Request;
import dev.renga.virtio.VirtioDevice;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;

/** One disk: its configuration (5.2.4) and its requests (5.2.6). */
final class Disk implements BlockDevice {
  private static final long F_SIZE_MAX = 1L << 1;
  private static final long F_SEG_MAX = 1L << 2;
  private static final long F_RO = 1L << 5;
  private static final long F_BLK_SIZE = 1L << 6;
  private static final long F_FLUSH = 1L << 9;
  static final long FEATURES = F_SIZE_MAX | F_SEG_MAX | F_RO | F_BLK_SIZE | F_FLUSH;

  private static final int CAPACITY = 0;
  private static final int SIZE_MAX = 8;
  private static final int SEG_MAX = 12;
  private static final int BLK_SIZE = 20;

  private static final int T_IN = 0;
  private static final int T_OUT = 1;
  private static final int T_FLUSH = 4;

  private static final byte S_OK = 0;
  private static final byte S_IOERR = 1;
  private static final byte S_UNSUPP = 2;
  private static final byte NO_STATUS = -1;

  /** The unit of the capacity and of every request, whatever the block size. */
  private static final int SECTOR = 512;

  private static final int REQUESTS = 8;
  private static final int MAX_DATA = 128 * 1024;

  // A request's memory holds its data, then these.
  private static final int HEADER = MAX_DATA;
  private static final int HEADER_BYTES = 16;
  private static final int STATUS = HEADER + HEADER_BYTES;

  private final VirtioDevice device;
  private final RequestQueue queue;
  private final int blockSize;
  private final int segmentBytes;
  private final int requestBytes;
  private volatile long size;

  /** A request in flight, and where its data lies on the disk and in the caller's buffer. */
  private record Part(Request request, int type, long offset, int position, int length) {}

  Disk(VirtioDevice device) throws IOException {
    this.device = device;
    long block = field(F_BLK_SIZE, BLK_SIZE, SECTOR);
    if (block < SECTOR || block > MAX_DATA || Long.bitCount(block) != 1) {
      throw new UnusableDeviceException(
          "the disk's block size, " + block + ", is not a power of two from 512 to " + MAX_DATA);
    }
    blockSize = (int) block;
    segmentBytes = (int) Math.min(field(F_SIZE_MAX, SIZE_MAX, MAX_DATA), MAX_DATA);
    int needed = (MAX_DATA + segmentBytes - 1) / segmentBytes;
    int segments = (int) Math.min(field(F_SEG_MAX, SEG_MAX, 1), needed);
    queue = device.requestQueue(0, REQUESTS, segments + 2, STATUS + 1);
    int room = Math.max(0, queue.maxSegments() - 2) * segmentBytes;
    requestBytes = Math.min(room, MAX_DATA) & -blockSize;
    if (requestBytes == 0) {
      throw new UnusableDeviceException(
          "the disk takes " + room + " bytes in a request, less than its block of " + blockSize);
    }
  }

  synchronized void readCapacity() throws IOException {
    long sectors = device.readConfig(CAPACITY, 8);
    if (sectors < 0 || sectors > Long.MAX_VALUE / SECTOR) {
      throw new UnusableDeviceException(
          "the disk claims " + Long.toUnsignedString(sectors) + " sectors, which is 8 EiB or more");
    }
    size = (sectors * SECTOR) & -blockSize;
  }

  @Override
  public int blockSize() {
    return blockSize;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public boolean isReadOnly() {
    return device.has(F_RO);
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    transfer(T_IN, offset, into);
  }

  @Override
  public void write(long offset, ByteBuffer from) throws IOException {
    transfer(T_OUT, offset, from);
  }

  @Override
  public void flush() throws IOException {
    // A disk that offers no flush writes through.
    if (device.has(F_FLUSH) && !isReadOnly()) {
      transfer(T_FLUSH, 0, ByteBuffer.allocate(0));
    }
  }

  /** Splits a transfer, and keeps as many parts in flight as there are requests to spare. */
  private void transfer(int type, long offset, ByteBuffer data) throws IOException {
    Queue<Part> parts = new ArrayDeque<>();
    int start = data.position();
    int next = start;
    try {
      do {
        Optional<Request> request = parts.isEmpty() ? Optional.of(queue.begin()) : queue.tryBegin();
        if (request.isPresent()) {
          int length = Math.min(requestBytes, data.limit() - next);
          Part part = new Part(request.get(), type, offset + next - start, next, length);
          parts.add(part);
          submit(part, data);
          next += length;
        } else {
          finish(parts.remove(), data);
        }
      } while (next < data.limit());
      while (!parts.isEmpty()) {
        finish(parts.remove(), data);
      }
      data.position(next);
    } finally {
      parts.forEach(part -> part.request.close());
    }
  }

  private void submit(Part part, ByteBuffer data) throws IOException {
    Request request = part.request;
    ByteBuffer bytes = request.bytes();
    bytes.putInt(HEADER, part.type).putInt(HEADER + 4, 0).putLong(HEADER + 8, part.offset / SECTOR);
    bytes.put(STATUS, NO_STATUS);
    if (part.type == T_OUT) {
      bytes.put(0, data, part.position, part.length);
    }
    request.readable(HEADER, HEADER_BYTES);
    for (int at = 0; at < part.length; at += segmentBytes) {
      int length = Math.min(segmentBytes, part.length - at);
      if (part.type == T_IN) {
        request.writable(at, length);
      } else {
        request.readable(at, length);
      }
    }
    request.writable(STATUS, 1).submit();
  }

  private static void finish(Part part, ByteBuffer data) throws IOException {
    try (Request request = part.request) {
      int written = request.await();
      byte status = request.bytes().get(STATUS);
      if (status != S_OK) {
        throw failure(part, describe(status));
      }
      if (part.type == T_IN) {
        if (written < part.length) {
          throw failure(part, "the disk gave only " + written + " bytes");
        }
        data.put(part.position, request.bytes(), 0, part.length);
      }
    }
  }

  private static String describe(byte status) {
    return switch (status) {
      case S_IOERR -> "the disk reports an I/O error";
      case S_UNSUPP -> "the disk does not support that";
      case NO_STATUS -> "the disk gave no status";
      default -> "the disk gave the unknown status " + Byte.toUnsignedInt(status);
    };
  }

  private static IOException failure(Part part, String reason) {
    String range = " " + part.length + " bytes at offset " + part.offset;
    String what = part.type == T_FLUSH ? "flush" : (part.type == T_IN ? "read" : "write") + range;
    return new IOException("cannot " + what + ": " + reason);
  }

  /** An optional 32-bit field. Some devices offer the feature and leave the field at zero. */
  private long field(long feature, int offset, long otherwise) throws IOException {
    long value = device.has(feature) ? device.readConfig(offset, 4) : 0;
    return value == 0 ? otherwise : value;
  }
}
