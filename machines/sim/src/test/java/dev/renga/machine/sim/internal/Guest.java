package dev.renga.machine.sim.internal;

import dev.renga.hardware.DmaBuffer;
import dev.renga.hardware.Machine;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** The least of a virtio-mmio driver, with its rings laid open so that a test can spoil them. */
final class Guest {
  static final int SIZE = 16;
  static final int NOTIFY = 0x50;
  static final int INTERRUPT_STATUS = 0x60;
  static final int INTERRUPT_ACK = 0x64;
  static final int STATUS = 0x70;
  static final int NEEDS_RESET = 0x40;
  static final int NEXT = 1;
  static final int WRITE = 2;
  static final int INDIRECT = 4;
  static final long F_INDIRECT = 1L << 28;
  static final long F_EVENT_IDX = 1L << 29;
  static final int AVAILABLE = 16 * SIZE;
  static final int USED = 4096;

  record Used(int id, int length) {}

  final DmaBuffer ring;
  private final Machine.Hardware hardware;
  private final long base;
  private char offered;
  private char reaped;

  Guest(Machine.Hardware hardware, long base) throws IOException {
    this.hardware = hardware;
    this.base = base;
    ring = hardware.dma().allocate(8192, 4096);
  }

  static void await(String what, Callable<Boolean> condition) throws Exception {
    long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
    while (!condition.call()) {
      if (System.nanoTime() > deadline) {
        throw new AssertionError("waited in vain for " + what);
      }
      LockSupport.parkNanos(20_000);
    }
  }

  int read(int offset) throws IOException {
    return (int) read(offset, 4);
  }

  long read(int offset, int width) throws IOException {
    return hardware.addressSpace().read(base + offset, width);
  }

  Guest write(int offset, long value) throws IOException {
    return write(offset, 4, value & 0xffff_ffffL);
  }

  Guest write(int offset, int width, long value) throws IOException {
    hardware.addressSpace().write(base + offset, width, value);
    return this;
  }

  private boolean isLegacy() throws IOException {
    return read(0x04) == 1;
  }

  Guest negotiate(long features) throws IOException {
    write(STATUS, 0).write(STATUS, 1).write(STATUS, 3).write(0x24, 0).write(0x20, features);
    return isLegacy() ? this : write(0x24, 1).write(0x20, 1).write(STATUS, 11);
  }

  Guest setUpQueue() throws IOException {
    ring.bytes().put(0, new byte[8192]);
    offered = 0;
    reaped = 0;
    write(0x30, 0).write(0x38, SIZE);
    if (isLegacy()) {
      return write(0x28, 4096).write(0x3c, 4096).write(0x40, ring.address() / 4096);
    }
    write(0x80, ring.address()).write(0x84, 0);
    write(0x90, ring.address() + AVAILABLE).write(0x94, 0);
    return write(0xa0, ring.address() + USED).write(0xa4, 0).write(0x44, 1);
  }

  Guest start(long features) throws IOException {
    return negotiate(features).setUpQueue().write(STATUS, read(STATUS) | 4);
  }

  DmaBuffer buffer(int size) throws IOException {
    return hardware.dma().allocate(size, 16);
  }

  static void describe(DmaBuffer table, int index, long address, int length, int flags, int next) {
    ByteBuffer bytes = table.bytes();
    bytes.putLong(16 * index, address).putInt(16 * index + 8, length);
    bytes.putChar(16 * index + 12, (char) flags).putChar(16 * index + 14, (char) next);
  }

  /** Describes a chain from {@code head} on, of which the first buffers are readable. */
  static void chain(DmaBuffer table, int head, int readable, DmaBuffer... buffers) {
    for (int i = 0; i < buffers.length; i++) {
      int flags = (i < readable ? 0 : WRITE) | (i < buffers.length - 1 ? NEXT : 0);
      int length = buffers[i].bytes().capacity();
      describe(table, head + i, buffers[i].address(), length, flags, head + i + 1);
    }
  }

  Guest offer(int head) {
    ring.bytes().putChar(AVAILABLE + 4 + 2 * (offered++ % SIZE), (char) head);
    VarHandle.releaseFence();
    ring.bytes().putChar(AVAILABLE + 2, offered);
    VarHandle.fullFence();
    return this;
  }

  Guest submit(int head, int readable, DmaBuffer... buffers) throws IOException {
    chain(ring, head, readable, buffers);
    return offer(head).write(NOTIFY, 0);
  }

  int usedIndex() {
    int index = ring.bytes().getChar(USED + 2);
    VarHandle.acquireFence();
    return index;
  }

  Used reap() throws Exception {
    await("a used buffer", () -> usedIndex() != reaped);
    int at = USED + 4 + 8 * (reaped++ % SIZE);
    return new Used(ring.bytes().getInt(at), ring.bytes().getInt(at + 4));
  }

  DmaBuffer header(int type, long sector) throws IOException {
    DmaBuffer header = buffer(16);
    header.bytes().putInt(0, type).putLong(8, sector);
    return header;
  }

  /** Runs a block request with one buffer of data or none, and returns its status. */
  int request(int type, long sector, DmaBuffer data) throws Exception {
    try (DmaBuffer header = header(type, sector);
        DmaBuffer status = buffer(1)) {
      status.bytes().put(0, (byte) -1);
      if (data == null) {
        submit(0, 1, header, status);
      } else {
        submit(0, type == 0 || type == 8 ? 1 : 2, header, data, status);
      }
      reap();
      return status.bytes().get(0);
    }
  }

  static byte[] bytes(DmaBuffer buffer) {
    byte[] copy = new byte[buffer.bytes().capacity()];
    buffer.bytes().get(0, copy);
    return copy;
  }
}
