package dev.renga.virtio.internal;

import dev.renga.virtio.transport.Transport;

/**
 * Where the parts of a split ring lie in its memory (2.7). Every ring has the legacy layout
 * (2.7.2), which suits modern devices too, and its indirect tables come last.
 *
 * <p>Each token owns a fixed run of descriptors: in the ring's own table, or in an indirect one. So
 * there is no free list for a device to corrupt, and a chain with a free token always fits.
 *
 * @param size the number of entries in each part, a power of two
 * @param tokens how many chains can be in flight
 * @param segments the descriptors that each token owns
 */
record RingLayout(int size, int tokens, int segments, boolean indirect) {
  static final int DESCRIPTOR_BYTES = 16;
  private static final int MAX_SIZE = 32768;

  /** The smallest ring that holds what is wanted, or else the largest that the device allows. */
  static RingLayout fit(int deviceMax, int chains, int segments, boolean mayBeIndirect) {
    if (chains < 1 || segments < 1 || (long) chains * segments > 1 << 24) {
      throw new IllegalArgumentException(
          "no queue holds " + chains + " chains of " + segments + " buffers");
    }
    boolean indirect = mayBeIndirect && segments > 1;
    // Even an indirect chain may not be longer than the ring (2.7.5.3.1).
    int wanted = indirect ? Math.max(chains, segments) : chains * segments;
    int size = Integer.highestOneBit(Math.min(2 * wanted - 1, Math.min(deviceMax, MAX_SIZE)));
    int each = Math.min(segments, size);
    return new RingLayout(size, Math.min(chains, indirect ? size : size / each), each, indirect);
  }

  /** The descriptors of the ring's own table that each token owns. */
  int stride() {
    return indirect ? 1 : segments;
  }

  /** The first of the descriptors that hold a token's buffers. */
  int descriptors(int token) {
    return (indirect ? indirectTables() : 0) + token * segments * DESCRIPTOR_BYTES;
  }

  int driverArea() {
    return size * DESCRIPTOR_BYTES;
  }

  int availIndex() {
    return driverArea() + 2;
  }

  int availEntry(long count) {
    return driverArea() + 4 + 2 * (int) (count & (size - 1));
  }

  int usedEvent() {
    return driverArea() + 4 + 2 * size;
  }

  int deviceArea() {
    return roundUp(usedEvent() + 2, Transport.QUEUE_ALIGNMENT);
  }

  int usedIndex() {
    return deviceArea() + 2;
  }

  int usedEntry(long count) {
    return deviceArea() + 4 + 8 * (int) (count & (size - 1));
  }

  int availEvent() {
    return deviceArea() + 4 + 8 * size;
  }

  int bytes() {
    return indirect ? descriptors(tokens) : indirectTables();
  }

  /** On a cache line apart from what the device writes. */
  private int indirectTables() {
    return roundUp(availEvent() + 2, 64);
  }

  private static int roundUp(int value, int alignment) {
    return (value + alignment - 1) & -alignment;
  }
}
