package dev.renga.drivers.plic.internal;

import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.hardware.Machine;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.TimeUnit;

/** A PLIC at address 0 of which only context 3 exists, and the CPU line that it drives. */
final class FakePlic implements Machine.Hardware, AddressSpace, InterruptLine {
  static final int SOURCES = 40;

  private static final long ENABLE = 0x2180;
  private static final long THRESHOLD = 0x203000;
  private static final long CLAIM = 0x203004;

  enum Kind {
    /** Samples the level again on completion, and ignores that for a disabled source. */
    SPECIFICATION,
    /** Pending follows changes of level alone, and an enable leaves the output as it was. */
    QEMU
  }

  private final Kind kind;
  private final int[] priority = new int[SOURCES + 1];
  private final BitSet level = new BitSet();
  private final BitSet pending = new BitSet();
  private final BitSet claimed = new BitSet();
  private final BitSet enabled = new BitSet();
  private final Queue<Long> lies = new ArrayDeque<>();
  private int threshold = 7;
  private boolean output;
  private boolean armed;
  private Runnable cpu;

  FakePlic(Kind kind) {
    this.kind = kind;
  }

  synchronized void set(int source, boolean high) {
    level.set(source, high);
    if (kind == Kind.QEMU) {
      pending.set(source, high);
    } else if (high && !claimed.get(source)) {
      pending.set(source);
    }
    update();
  }

  /** As a driver that ended abruptly leaves a source whose device is still asking. */
  synchronized void leaveClaimed(int source) {
    priority[source] = 5;
    enabled.set(source);
    level.set(source);
    claimed.set(source);
  }

  synchronized void answerClaimWith(long id) {
    lies.add(id);
    update();
  }

  /** Waits until the driver has seen all that there is, and waits for more. */
  synchronized void awaitQuiet() throws InterruptedException {
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
    while (!armed || output) {
      long left = deadline - System.nanoTime();
      if (left <= 0) {
        throw new AssertionError("the driver never finished with its interrupt");
      }
      TimeUnit.NANOSECONDS.timedWait(this, left);
    }
  }

  synchronized boolean isClean() {
    return enabled.isEmpty() && claimed.isEmpty();
  }

  @Override
  public synchronized long read(long address, int width) {
    if (address != CLAIM) {
      return priority[(int) address / 4];
    }
    long id = lies.isEmpty() ? take() : lies.remove();
    update();
    return id;
  }

  private int take() {
    int source = best();
    if (source != 0) {
      pending.clear(source);
      claimed.set(source);
    }
    return source;
  }

  @Override
  public synchronized void write(long address, int width, long value) {
    if (address == ENABLE || address == ENABLE + 4) {
      for (int bit = 0; bit < 32; bit++) {
        enabled.set((int) (address - ENABLE) * 8 + bit, (value >> bit & 1) != 0);
      }
      if (kind == Kind.QEMU) {
        return;
      }
    } else if (address == THRESHOLD) {
      threshold = (int) value;
    } else if (address == CLAIM) {
      complete((int) value);
    } else {
      priority[(int) address / 4] = (int) value;
    }
    update();
  }

  private void complete(int source) {
    if (kind == Kind.QEMU) {
      claimed.clear(source);
    } else if (enabled.get(source) && claimed.get(source)) {
      claimed.clear(source);
      pending.set(source, level.get(source));
    }
  }

  private int best() {
    return pending.stream()
        .filter(id -> enabled.get(id) && !claimed.get(id) && priority[id] > threshold)
        .findFirst()
        .orElse(0);
  }

  private void update() {
    output = best() != 0 || !lies.isEmpty();
    fire();
  }

  private void fire() {
    if (output && armed) {
      armed = false;
      cpu.run();
    }
    notifyAll();
  }

  @Override
  public synchronized void unmask() {
    armed = true;
    fire();
  }

  @Override
  public synchronized void close() {
    armed = false;
  }

  @Override
  public InterruptController cpuInterrupts() {
    return this::connect;
  }

  private synchronized InterruptLine connect(List<Long> cells, Runnable raised) {
    if (!cells.equals(List.of(9L))) {
      throw new IllegalArgumentException("the PLIC drives line 9, not " + cells);
    }
    cpu = raised;
    return this;
  }

  @Override
  public AddressSpace addressSpace() {
    return this;
  }

  @Override
  public DmaSpace dma() {
    return new DmaArena(ByteBuffer.allocateDirect(0), 0);
  }
}
