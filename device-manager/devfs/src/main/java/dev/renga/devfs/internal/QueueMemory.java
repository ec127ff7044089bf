package dev.renga.devfs.internal;

import dev.renga.hardware.DmaBuffer;
import dev.renga.hardware.DmaSpace;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The buffers of a queue's slots. They are taken from the bus and not through a driver's context,
 * so they outlive drivers.
 */
final class QueueMemory {
  private static final int PAGE = 4096;
  private static final byte[] ZEROS = new byte[PAGE];

  private final @Nullable DmaSpace space;
  private final @Nullable DmaBuffer dma;
  private final long address;
  private final ByteBuffer bytes;
  private final int slotBytes;
  private boolean inDoubt;

  private QueueMemory(
      @Nullable DmaSpace space, @Nullable DmaBuffer dma, ByteBuffer bytes, int slotBytes) {
    this.space = space;
    this.dma = dma;
    this.bytes = bytes;
    this.slotBytes = slotBytes;
    address = dma == null ? 0 : dma.address();
  }

  /** Memory that a device can reach, or null if there is no room. */
  static @Nullable QueueMemory in(DmaSpace space, int depth, int slotBytes) {
    try {
      DmaBuffer dma = space.allocate(depth * slotBytes, PAGE);
      return new QueueMemory(space, dma, dma.bytes(), slotBytes);
    } catch (IOException noRoom) {
      return null;
    }
  }

  /** Memory that no device can reach. */
  static QueueMemory plain(int depth, int slotBytes) throws IOException {
    try {
      return new QueueMemory(null, null, ByteBuffer.allocateDirect(depth * slotBytes), slotBytes);
    } catch (OutOfMemoryError e) {
      throw new IOException("no memory for " + depth + " buffers of " + slotBytes + " bytes", e);
    }
  }

  boolean liesIn(DmaSpace other) {
    return other.equals(space);
  }

  long address(int slot) {
    return address + (long) slot * slotBytes;
  }

  /** A new view of a slot. */
  ByteBuffer view(int slot) {
    return bytes.slice(slot * slotBytes, slotBytes);
  }

  void copyFrom(QueueMemory source, int slot, int from, int length) {
    int at = slot * slotBytes + from;
    bytes.put(at, source.bytes, at, length);
  }

  void zero(int slot, int length) {
    for (int at = 0; at < length; at += PAGE) {
      bytes.put(slot * slotBytes + at, ZEROS, 0, Math.min(PAGE, length - at));
    }
  }

  /** A device may write here at any time from now on, so the memory is never freed. */
  void doubt() {
    inDoubt = true;
  }

  boolean isInDoubt() {
    return inDoubt;
  }

  void free() {
    if (dma != null && !inDoubt) {
      dma.close();
    }
  }
}
