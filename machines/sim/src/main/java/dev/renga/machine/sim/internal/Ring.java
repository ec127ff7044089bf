package dev.renga.machine.sim.internal;

import static dev.renga.machine.sim.internal.DriverMistake.unless;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;

/** The device's side of a split virtqueue (2.7). One thread at a time takes and completes. */
final class Ring {
  static final int MAX_SIZE = 256;
  static final long INDIRECT_DESC = 1L << 28;
  static final long EVENT_IDX = 1L << 29;

  private static final int DESCRIPTOR_SIZE = 16;
  private static final int NEXT = 1;
  private static final int WRITE = 2;
  private static final int INDIRECT = 4;
  private static final int NO_INTERRUPT = 1;

  // Both rings are flags, an index, the entries, and then the other side's event index.
  private static final int INDEX = 2;
  private static final int ENTRIES = 4;

  private final Ram ram;
  private final int size;
  private final long features;
  private final ByteBuffer descriptors;
  private final ByteBuffer available;
  private final ByteBuffer used;
  private char nextAvailable;
  private volatile char nextUsed;

  Ring(Ram ram, int size, long features, long descriptorsAt, long availableAt, long usedAt)
      throws DriverMistake {
    unless(
        size > 0 && size <= MAX_SIZE && Integer.bitCount(size) == 1,
        "QueueNum is not a power of two up to QueueNumMax");
    this.ram = ram;
    this.size = size;
    this.features = features;
    descriptors = ram.checkedView("the descriptor table", descriptorsAt, tableBytes(size), 16);
    available = ram.checkedView("the available ring", availableAt, 6 + 2L * size, 2);
    used = ram.checkedView("the used ring", usedAt, 6 + 8L * size, 4);
  }

  /** A ring in the legacy layout: one stretch, with the used ring aligned (2.7.2). */
  static Ring legacy(Ram ram, int size, long features, long address, int alignment)
      throws DriverMistake {
    long availableAt = address + tableBytes(size);
    long usedAt = (availableAt + 6 + 2L * size + alignment - 1) & -(long) alignment;
    return new Ring(ram, size, features, address, availableAt, usedAt);
  }

  private static long tableBytes(int size) {
    return (long) DESCRIPTOR_SIZE * size;
  }

  int size() {
    return size;
  }

  /** The requests made available and not completed. Any thread may ask. */
  int pending() {
    char completed = nextUsed;
    return (char) (available.getChar(INDEX) - completed);
  }

  /** Whether a request waits. If none does, the driver will notify the device of the next. */
  boolean hasRequest() throws DriverMistake {
    if (available.getChar(INDEX) == nextAvailable && (features & EVENT_IDX) != 0) {
      used.putChar(ENTRIES + 8 * size, nextAvailable);
      VarHandle.fullFence();
    }
    char index = available.getChar(INDEX);
    VarHandle.acquireFence();
    unless(
        (char) (index - nextUsed) <= size && (char) (index - nextAvailable) <= size,
        "the available index went back, or ran ahead by more than the queue holds");
    return index != nextAvailable;
  }

  /** Takes the request that {@link #hasRequest} found. */
  Chain take() throws DriverMistake {
    int head = available.getChar(ENTRIES + 2 * (nextAvailable++ % size));
    Chain chain = new Chain(head, new Segments(), new Segments());
    ByteBuffer table = descriptors;
    boolean indirect = false;
    int buffers = 0;
    int index = head;
    while (true) {
      int at = index * DESCRIPTOR_SIZE;
      unless(at < table.capacity(), "a descriptor's index is outside its table");
      long address = table.getLong(at);
      long length = Integer.toUnsignedLong(table.getInt(at + 8));
      int flags = table.getChar(at + 12);
      index = table.getChar(at + 14);
      unless(length > 0, "a descriptor has a length of zero");
      if ((flags & INDIRECT) != 0) {
        unless((features & INDIRECT_DESC) != 0, "indirect descriptors were not negotiated");
        unless(!indirect, "an indirect table names another");
        unless((flags & NEXT) == 0, "a descriptor has both INDIRECT and NEXT");
        unless(length % DESCRIPTOR_SIZE == 0, "an indirect table ends within a descriptor");
        table = ram.checkedView("an indirect table", address, length, 1);
        indirect = true;
        index = 0;
        continue;
      }
      unless(++buffers <= size, "a chain loops, or is longer than the queue");
      boolean writable = (flags & WRITE) != 0;
      unless(writable || chain.out().remaining() == 0, "a readable buffer follows a writable one");
      (writable ? chain.out() : chain.in()).add(ram.checkedView("a buffer", address, length, 1));
      if ((flags & NEXT) == 0) {
        unless(chain.in().remaining() + chain.out().remaining() <= 1L << 32, "a chain is too big");
        return chain;
      }
    }
  }

  /** Adds an entry to the used ring, and says whether the driver wants to hear of it (2.7.7). */
  boolean complete(int id, int length) {
    char entry = nextUsed;
    int at = ENTRIES + 8 * (entry % size);
    used.putInt(at, id).putInt(at + 4, length);
    nextUsed = (char) (entry + 1);
    VarHandle.releaseFence();
    used.putChar(INDEX, nextUsed);
    VarHandle.fullFence();
    if ((features & EVENT_IDX) != 0) {
      return available.getChar(ENTRIES + 2 * size) == entry;
    }
    return (available.getChar(0) & NO_INTERRUPT) == 0;
  }
}
