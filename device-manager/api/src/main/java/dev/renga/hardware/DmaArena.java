package dev.renga.hardware;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;

/** A {@link DmaSpace} over one stretch of memory, for machines and transports. First fit. */
public final class DmaArena implements DmaSpace {
  /** Buffers never share a cache line. */
  private static final int GRAIN = 64;

  private static final byte[] ZEROS = new byte[4096];

  private final ByteBuffer memory;
  private final long base;
  private final NavigableMap<Long, Long> freeSizeByAddress = new TreeMap<>();
  private long allocated;

  /**
   * Hands out {@code memory} from its position to its limit.
   *
   * @param base the device address of the byte at the buffer's position
   */
  public DmaArena(ByteBuffer memory, long base) {
    this.memory = memory.slice();
    this.base = base;
    freeSizeByAddress.put(base, (long) this.memory.capacity());
  }

  @Override
  public DmaBuffer allocate(int size, int alignment) throws IOException {
    if (size <= 0 || alignment <= 0 || Integer.bitCount(alignment) != 1) {
      throw new IllegalArgumentException(
          "cannot allocate " + size + " bytes aligned to " + alignment);
    }
    long address = take(roundUp(size, GRAIN), Math.max(alignment, GRAIN));
    ByteBuffer bytes = memory.slice((int) (address - base), size).order(ByteOrder.LITTLE_ENDIAN);
    for (int at = 0; at < size; at += ZEROS.length) {
      bytes.put(at, ZEROS, 0, Math.min(ZEROS.length, size - at));
    }
    return new Block(address, bytes);
  }

  @Override
  public synchronized long allocatedBytes() {
    return allocated;
  }

  private synchronized long take(long size, int alignment) throws IOException {
    Map.Entry<Long, Long> hole = freeSizeByAddress.firstEntry();
    while (hole != null
        && roundUp(hole.getKey(), alignment) + size > hole.getKey() + hole.getValue()) {
      hole = freeSizeByAddress.higherEntry(hole.getKey());
    }
    if (hole == null) {
      throw new IOException(
          "out of DMA memory: "
              + size
              + " bytes wanted, "
              + allocated
              + " of "
              + memory.capacity()
              + " in use");
    }
    long start = hole.getKey();
    long end = start + hole.getValue();
    long address = roundUp(start, alignment);
    freeSizeByAddress.remove(start);
    if (address > start) {
      freeSizeByAddress.put(start, address - start);
    }
    if (address + size < end) {
      freeSizeByAddress.put(address + size, end - address - size);
    }
    allocated += size;
    return address;
  }

  private synchronized void give(long address, long size) {
    allocated -= size;
    Long after = freeSizeByAddress.remove(address + size);
    long merged = size + (after == null ? 0 : after);
    Map.Entry<Long, Long> before = freeSizeByAddress.lowerEntry(address);
    if (before != null && before.getKey() + before.getValue() == address) {
      freeSizeByAddress.put(before.getKey(), before.getValue() + merged);
    } else {
      freeSizeByAddress.put(address, merged);
    }
  }

  private static long roundUp(long value, int alignment) {
    return (value + alignment - 1) & -(long) alignment;
  }

  private final class Block implements DmaBuffer {
    private final long address;
    private final ByteBuffer bytes;
    private final AtomicBoolean freed = new AtomicBoolean();

    Block(long address, ByteBuffer bytes) {
      this.address = address;
      this.bytes = bytes;
    }

    @Override
    public long address() {
      return address;
    }

    @Override
    public ByteBuffer bytes() {
      return bytes;
    }

    @Override
    public void close() {
      if (!freed.getAndSet(true)) {
        give(address, roundUp(bytes.capacity(), GRAIN));
      }
    }
  }
}
