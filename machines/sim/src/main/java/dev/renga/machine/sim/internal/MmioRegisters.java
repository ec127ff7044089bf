package dev.renga.machine.sim.internal;

import static dev.renga.machine.sim.internal.DriverMistake.unless;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The registers of a virtio-mmio device, modern (4.2.2) or legacy (4.2.4). {@link VirtioDevice}
 * guards them, and itself serves the two writes that reach its thread: a notification and a reset.
 */
final class MmioRegisters {
  static final int QUEUE_NOTIFY = 0x50;
  static final int INTERRUPT_ACK = 0x64;
  static final int STATUS = 0x70;
  static final int USED_BUFFER = 1;
  static final int CONFIG_CHANGE = 2;

  private static final int MAGIC_VALUE = 0x00;
  private static final int VERSION = 0x04;
  private static final int DEVICE_ID = 0x08;
  private static final int VENDOR_ID = 0x0c;
  private static final int DEVICE_FEATURES = 0x10;
  private static final int DEVICE_FEATURES_SEL = 0x14;
  private static final int DRIVER_FEATURES = 0x20;
  private static final int DRIVER_FEATURES_SEL = 0x24;
  private static final int GUEST_PAGE_SIZE = 0x28;
  private static final int QUEUE_SEL = 0x30;
  private static final int QUEUE_NUM_MAX = 0x34;
  private static final int QUEUE_NUM = 0x38;
  private static final int QUEUE_ALIGN = 0x3c;
  private static final int QUEUE_PFN = 0x40;
  private static final int QUEUE_READY = 0x44;
  private static final int INTERRUPT_STATUS = 0x60;
  private static final int QUEUE_DESC = 0x80;
  private static final int QUEUE_DRIVER = 0x90;
  private static final int QUEUE_DEVICE = 0xa0;
  private static final int HIGH = 4;
  private static final int SHM_SEL = 0xac;
  private static final int SHM_LEN = 0xb0;
  private static final int SHM_BASE = 0xb8;
  private static final int CONFIG_GENERATION = 0xfc;
  private static final int CONFIG = 0x100;

  private static final int MAGIC = 0x7472_6976; // "virt"
  private static final int VENDOR = 0x4147_4e52; // "RNGA"

  /** What the driver has said about one queue. */
  private static final class Queue {
    /** The descriptor, driver and device areas. */
    final long[] areas = new long[3];

    int size;
    int alignment;
    int page;
    @Nullable Ring ring;
  }

  private final Model model;
  private final Handshake handshake;
  private final Ram ram;
  private final boolean legacy;
  private final Queue[] queues;
  private int deviceFeaturesSelector;
  private int driverFeaturesSelector;
  private int queueSelector;
  private int interruptStatus;
  private int generation;

  /** It outlasts a reset, since drivers write it once, before their first. */
  private int pageSize;

  MmioRegisters(Model model, Handshake handshake, Ram ram, boolean legacy) {
    this.model = model;
    this.handshake = handshake;
    this.ram = ram;
    this.legacy = legacy;
    queues = new Queue[model.queues()];
    reset();
  }

  /** Reads a slot that holds no device. */
  static int readEmpty(int offset, boolean legacy) {
    return switch (offset) {
      case MAGIC_VALUE -> MAGIC;
      case VERSION -> legacy ? 1 : 2;
      case VENDOR_ID -> VENDOR;
      default -> 0;
    };
  }

  /** Checks the width and alignment of an access (4.2.2.2). */
  static void checkAccess(int offset, int width) throws DriverMistake {
    if (offset % width != 0 || width > 4 || (offset < CONFIG && width != 4)) {
      throw new DriverMistake(String.format("an access of %s bytes at 0x%x", width, offset));
    }
  }

  void reset() {
    for (int i = 0; i < queues.length; i++) {
      queues[i] = new Queue();
    }
    deviceFeaturesSelector = 0;
    driverFeaturesSelector = 0;
    queueSelector = 0;
    interruptStatus = 0;
  }

  /** A queue that is ready. */
  @Nullable Ring ring(int queue) {
    return queue >= 0 && queue < queues.length ? queues[queue].ring : null;
  }

  /** The configuration has changed. */
  void nextGeneration() {
    generation++;
  }

  void interrupt(int reason) {
    interruptStatus |= reason;
  }

  boolean isInterrupting() {
    return interruptStatus != 0;
  }

  int read(int offset, int width) throws DriverMistake {
    if (offset >= CONFIG) {
      ByteBuffer config = model.config();
      unless(offset - CONFIG + width <= config.capacity(), "a read past the configuration space");
      return (int) Ram.number(config, offset - CONFIG, width);
    }
    return switch (offset) {
      case MAGIC_VALUE, VERSION, VENDOR_ID -> readEmpty(offset, legacy);
      case DEVICE_ID -> model.id();
      case DEVICE_FEATURES -> handshake.offered(deviceFeaturesSelector);
      case QUEUE_NUM_MAX -> hasSelection() ? Ring.MAX_SIZE : 0;
      case INTERRUPT_STATUS -> interruptStatus;
      case STATUS -> handshake.status();
      default -> legacy ? readLegacy(offset) : readModern(offset);
    };
  }

  private int readLegacy(int offset) throws DriverMistake {
    if (offset != QUEUE_PFN) {
      throw noRegister("read", offset);
    }
    return hasSelection() ? queues[queueSelector].page : 0;
  }

  private int readModern(int offset) throws DriverMistake {
    return switch (offset) {
      case QUEUE_READY -> ring(queueSelector) == null ? 0 : 1;
      case SHM_LEN, SHM_LEN + HIGH, SHM_BASE, SHM_BASE + HIGH -> -1; // no shared memory
      case CONFIG_GENERATION -> generation;
      default -> throw noRegister("read", offset);
    };
  }

  void write(int offset, int width, int value) throws DriverMistake {
    if (offset >= CONFIG) {
      for (int i = 0; i < width; i++) {
        model.configure(offset - CONFIG + i, (value >>> (8 * i)) & 0xff);
      }
      return;
    }
    switch (offset) {
      case DEVICE_FEATURES_SEL -> deviceFeaturesSelector = value;
      case DRIVER_FEATURES_SEL -> driverFeaturesSelector = value;
      case DRIVER_FEATURES -> handshake.accept(driverFeaturesSelector, value);
      case QUEUE_SEL -> queueSelector = value;
      case QUEUE_NUM -> queueToSetUp().size = value;
      case INTERRUPT_ACK -> interruptStatus &= ~value;
      default -> {
        if (legacy) {
          writeLegacy(offset, value);
        } else {
          writeModern(offset, value);
        }
      }
    }
  }

  private void writeLegacy(int offset, int value) throws DriverMistake {
    switch (offset) {
      case GUEST_PAGE_SIZE -> pageSize = value;
      case QUEUE_ALIGN -> queueToSetUp().alignment = value;
      case QUEUE_PFN -> {
        if (value == 0) {
          stopQueue();
          return;
        }
        Queue queue = queueToSetUp();
        unless(Integer.bitCount(pageSize) == 1, "GuestPageSize is unset, or no power of two");
        unless(Integer.bitCount(queue.alignment) == 1, "QueueAlign is unset, or no power of two");
        long address = Integer.toUnsignedLong(value) * pageSize;
        queue.ring = Ring.legacy(ram, queue.size, handshake.accepted(), address, queue.alignment);
        queue.page = value;
      }
      default -> throw noRegister("write", offset);
    }
  }

  private void writeModern(int offset, int value) throws DriverMistake {
    switch (offset) {
      case QUEUE_DESC, QUEUE_DRIVER, QUEUE_DEVICE -> setArea(offset, value, 0);
      case QUEUE_DESC + HIGH, QUEUE_DRIVER + HIGH, QUEUE_DEVICE + HIGH ->
          setArea(offset, value, 32);
      case QUEUE_READY -> {
        if (value == 0) {
          stopQueue();
          return;
        }
        Queue queue = queueToSetUp();
        long[] areas = queue.areas;
        queue.ring = new Ring(ram, queue.size, handshake.accepted(), areas[0], areas[1], areas[2]);
      }
      case SHM_SEL -> {}
      default -> throw noRegister("write", offset);
    }
  }

  private void setArea(int offset, int value, int shift) throws DriverMistake {
    long[] areas = queueToSetUp().areas;
    int area = (offset - QUEUE_DESC) / (QUEUE_DRIVER - QUEUE_DESC);
    areas[area] = (areas[area] & ~(0xffff_ffffL << shift)) | Integer.toUnsignedLong(value) << shift;
  }

  private void stopQueue() {
    if (hasSelection()) {
      queues[queueSelector].ring = null;
      queues[queueSelector].page = 0;
    }
  }

  private boolean hasSelection() {
    return queueSelector >= 0 && queueSelector < queues.length;
  }

  private Queue queueToSetUp() throws DriverMistake {
    unless(handshake.hasSettledFeatures(), "a queue was set up before the features were settled");
    unless(hasSelection(), "a queue was set up that the device does not have");
    unless(ring(queueSelector) == null, "a queue was changed while it was in use");
    return queues[queueSelector];
  }

  private DriverMistake noRegister(String verb, int offset) {
    return new DriverMistake(
        String.format(
            "a %s device has no register to %s at 0x%x",
            legacy ? "legacy" : "modern", verb, offset));
  }
}
