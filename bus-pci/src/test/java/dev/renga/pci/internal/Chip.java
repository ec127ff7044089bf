package dev.renga.pci.internal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.TreeMap;

/** A model of one function's registers. It shares no constant with the code under test. */
final class Chip {
  static final int IO = 1;
  static final int MEMORY = 0;
  static final int WIDE = 4;
  static final int PREFETCH = 8;

  private static final int EXPRESS = 0x40;
  private static final int SLOT_CONTROL = EXPRESS + 0x18;
  private static final int SLOT_STATUS = EXPRESS + 0x1a;

  final ByteBuffer config = ByteBuffer.allocate(4096).order(ByteOrder.LITTLE_ENDIAN);
  final ByteBuffer writable = ByteBuffer.allocate(4096).order(ByteOrder.LITTLE_ENDIAN);

  /** By BAR number. */
  final Map<Integer, Long> sizes = new TreeMap<>();

  /** By 8 * device + function. */
  final Map<Integer, Chip> behind = new TreeMap<>();

  final int serial;
  volatile boolean asserting;

  /** The offset from which it reads as all ones. */
  volatile int onesFrom = 4096;

  private boolean hasSlot;

  /** A device with INTA, whose device id is the serial. */
  Chip(int serial) {
    this.serial = serial;
    config.putInt(0, serial << 16 | 0x1234).putInt(8, 0x01080203).putInt(0x2c, 0x5678_9abc);
    config.put(0x3d, (byte) 1);
    writable.putShort(4, (short) 0x0407);
  }

  static Chip bridge(int serial) {
    Chip chip = new Chip(serial);
    chip.config.putInt(8, 0x06040000).put(0x0e, (byte) 1).putInt(0x24, 0x00010001).putInt(0x2c, 0);
    chip.writable.putInt(0x18, 0xffffff).putShort(0x1c, (short) 0xf0f0);
    chip.writable.putInt(0x20, 0xfff0fff0).putInt(0x24, 0xfff0fff0).putLong(0x28, -1);
    return chip;
  }

  /** A root port with an empty slot, which is turned off. */
  static Chip port(int serial) {
    Chip chip = bridge(serial).capability(EXPRESS, 0x10, 0);
    chip.hasSlot = true;
    chip.config.putShort(EXPRESS + 2, (short) 0x0142).putInt(EXPRESS + 0x14, 0x7b);
    chip.config.putShort(SLOT_CONTROL, (short) 0x0700);
    chip.writable.putShort(SLOT_CONTROL, (short) 0x17ff);
    return chip;
  }

  Chip capability(int at, int id, int next) {
    if (config.get(0x34) == 0) {
      config.put(0x34, (byte) at).put(6, (byte) 0x10);
    }
    config.put(at, (byte) id).put(at + 1, (byte) next);
    return this;
  }

  Chip bar(int index, int flags, long size) {
    sizes.put(index, size);
    config.putInt(0x10 + 4 * index, flags);
    writable.putInt(0x10 + 4 * index, (int) -size & (flags == IO ? 0xffff : -1));
    if ((flags & WIDE) != 0) {
      writable.putInt(0x14 + 4 * index, (int) (-size >>> 32));
    }
    return this;
  }

  /** Puts a function on its bus, as if before the boot. */
  Chip with(int device, int function, Chip chip) {
    behind.put(8 * device + function, chip);
    if (function > 0 && behind.containsKey(8 * device)) {
      ByteBuffer first = behind.get(8 * device).config;
      first.put(0x0e, (byte) (first.get(0x0e) | 0x80));
    }
    if (hasSlot) {
      config.putShort(SLOT_CONTROL, (short) 0x0100).putShort(SLOT_STATUS, (short) 0x40);
    }
    return this;
  }

  void insert(Chip card) {
    behind.put(0, card);
    signal(0x48);
  }

  void pull() {
    behind.clear();
    config.putShort(SLOT_STATUS, (short) (get(SLOT_STATUS, 2) & ~0x40));
    signal(0x08);
  }

  void signal(int status) {
    config.putShort(SLOT_STATUS, (short) (get(SLOT_STATUS, 2) | status));
  }

  boolean isPowered() {
    return !hasSlot || (get(SLOT_CONTROL, 2) & 0x400) == 0;
  }

  boolean isBlinking() {
    return (get(SLOT_CONTROL, 2) & 0x300) == 0x200;
  }

  boolean isBridge() {
    return (config.get(0x0e) & 0x7f) == 1;
  }

  private boolean wantsService() {
    long control = get(SLOT_CONTROL, 2);
    return asserting
        || (hasSlot && (control & 0x20) != 0 && (get(SLOT_STATUS, 2) & control & 0x1f) != 0);
  }

  boolean drivesPin() {
    return wantsService() && (get(4, 2) & 0x400) == 0;
  }

  long get(int offset, int width) {
    long value = 0;
    for (int i = width - 1; i >= 0; i--) {
      value = value << 8 | (config.get(offset + i) & 0xff);
    }
    return value;
  }

  long read(int offset, int width) {
    config.put(6, (byte) ((config.get(6) & ~8) | (wantsService() ? 8 : 0)));
    return offset >= onesFrom ? -1L >>> (64 - 8 * width) : get(offset, width);
  }

  void write(int offset, int width, long value) {
    for (int i = 0; i < width; i++) {
      int mask = writable.get(offset + i);
      config.put(offset + i, (byte) ((config.get(offset + i) & ~mask) | ((value >> 8 * i) & mask)));
    }
    if (hasSlot && offset == SLOT_STATUS) {
      config.putShort(SLOT_STATUS, (short) (get(SLOT_STATUS, 2) & ~(value & 0x11f)));
    } else if (hasSlot && offset == SLOT_CONTROL) {
      signal(0x10);
    }
  }

  /** Whether one of its BARs takes the address. */
  boolean decodes(int index, boolean io, long address) {
    long low = get(0x10 + 4 * index, 4);
    long base = (low & 7) == WIDE ? get(0x10 + 4 * index, 8) & ~15L : low & (io ? ~3L : ~15L);
    return isOn(io)
        && io == ((low & 1) != 0)
        && address >= base
        && address - base < sizes.get(index);
  }

  /** Whether one of its windows takes the address. */
  boolean forwards(boolean io, long address) {
    if (!isBridge() || !isOn(io) || !isPowered()) {
      return false;
    } else if (io) {
      return writable.get(0x1c) != 0
          && address >> 12 >= get(0x1c, 1) >> 4
          && address >> 12 <= get(0x1d, 1) >> 4;
    }
    long unit = address >> 20;
    return (unit >= get(0x20, 2) >> 4 && unit <= get(0x22, 2) >> 4)
        || (writable.get(0x24) != 0
            && unit >= (get(0x28, 4) << 12 | get(0x24, 2) >> 4)
            && unit <= (get(0x2c, 4) << 12 | get(0x26, 2) >> 4));
  }

  private boolean isOn(boolean io) {
    return (get(4, 2) & (io ? 1 : 2)) != 0;
  }
}
