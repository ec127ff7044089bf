package dev.renga.pci.internal;

import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The part of a function that leads to another bus. It outlives its driver. */
final class Bridge {
  static final int BUS_NUMBERS = 0x18;

  private static final int IO_WINDOW = 0x1c;
  private static final int MEMORY_WINDOW = 0x20;
  private static final int PREFETCHABLE_WINDOW = 0x24;
  private static final int PREFETCHABLE_BASE_HIGH = 0x28;
  private static final int PREFETCHABLE_LIMIT_HIGH = 0x2c;
  private static final int IO_WINDOW_HIGH = 0x30;

  // A base above the limit closes a window.
  private static final int IO_CLOSED = 0x00f0;
  private static final int MEMORY_CLOSED = 0x0000_fff0;
  private static final int WIDE = 1;

  // PCIe 7.8.2.
  private static final int EXPRESS_FLAGS = 0x02;
  private static final int ROOT_PORT = 4;
  private static final int DOWNSTREAM_PORT = 6;
  private static final int HAS_SLOT = 1 << 8;

  private static final int RESERVED_BUSES = 8;
  private static final int RED_HAT = 0x1b36;
  private static final int RESERVE_CAPABILITY = 1;

  final Function function;

  /** The windows that it has and that addresses come down to. */
  final Map<Pool, Region> windows = new EnumMap<>(Pool.class);

  /** The least that each window should span, for what may be plugged in later. */
  final Map<Pool, Long> reserves = new EnumMap<>(Pool.class);

  /** Whether its bus is one link, on which only device 0 exists. */
  final boolean isLink;

  /** Null unless it has native hot-plug. */
  final @Nullable Slot slot;

  int reservedBuses = 1;
  int secondary;
  int subordinate;

  /** The functions on its bus. A slot replaces the list. */
  volatile List<Function> children = List.of();

  private final Config config;
  private final boolean widePrefetchable;

  /** Closes the windows, which also shows which of the optional ones there are. */
  Bridge(Host host, Function function) throws IOException {
    this.function = function;
    config = function.config;
    int io = config.probe(IO_WINDOW, 2, IO_CLOSED);
    if ((io & WIDE) != 0) {
      config.set(IO_WINDOW_HIGH, 4, 0);
    }
    int prefetchable = config.probe(PREFETCHABLE_WINDOW, 4, MEMORY_CLOSED);
    widePrefetchable = (prefetchable & WIDE) != 0;
    addWindow(host, Pool.IO, io != 0);
    addWindow(host, Pool.MEMORY, true);
    addWindow(
        host, Pool.PREFETCHABLE, host.isPrefetchableHigh() ? widePrefetchable : prefetchable != 0);

    int express = function.standard.first(Capabilities.EXPRESS);
    int flags = express == 0 ? 0 : config.get(express + EXPRESS_FLAGS, 2);
    int type = (flags >> 4) & 0xf;
    isLink = type == ROOT_PORT || type == DOWNSTREAM_PORT;
    slot = isLink && (flags & HAS_SLOT) != 0 ? Slot.ifHotPlug(config, express) : null;
    if (slot != null) {
      reservedBuses = RESERVED_BUSES;
      for (Pool pool : Pool.values()) {
        reserves.put(pool, pool.reserve);
      }
      readWishes();
    }
  }

  private void addWindow(Host host, Pool pool, boolean present) {
    if (present && function.reaches(host, pool)) {
      windows.put(pool, new Region());
    }
  }

  /** QEMU's ports pass on options such as {@code mem-reserve}. All ones means no wish. */
  private void readWishes() throws IOException {
    int at = (function.id & 0xffff) == RED_HAT ? function.standard.first(Capabilities.VENDOR) : 0;
    if (at == 0 || config.get(at + 3, 1) != RESERVE_CAPABILITY) {
      return;
    }
    int buses = config.get(at + 4, 4);
    if (buses >= 0) {
      reservedBuses = Math.min(buses, 255) + 1;
    }
    wish(Pool.IO, read64(at + 8));
    int memory = config.get(at + 16, 4);
    wish(Pool.MEMORY, memory == -1 ? -1 : Integer.toUnsignedLong(memory));
    wish(Pool.PREFETCHABLE, read64(at + 24));
  }

  private void wish(Pool pool, long size) {
    if (size >= 0) {
      reserves.put(pool, Math.min(size, Region.LARGEST));
    }
  }

  private long read64(int offset) throws IOException {
    return Integer.toUnsignedLong(config.get(offset, 4)) | (long) config.get(offset + 4, 4) << 32;
  }

  void number(int first, int last) throws IOException {
    secondary = first;
    subordinate = last;
    config.set(BUS_NUMBERS, 4, config.bus | first << 8 | last << 16);
  }

  /** Opens the windows as planned, and programs all beneath. */
  void program() throws IOException {
    Region io = open(Pool.IO);
    if (io != null) {
      config.set(IO_WINDOW, 2, (int) (((io.address >> 8) & 0xf0) | ((io.end() - 1) & 0xf000)));
    }
    Region memory = open(Pool.MEMORY);
    config.set(MEMORY_WINDOW, 4, memory == null ? MEMORY_CLOSED : baseAndLimit(memory));
    Region high = open(Pool.PREFETCHABLE);
    if (widePrefetchable) {
      config.set(PREFETCHABLE_BASE_HIGH, 4, high == null ? 0 : (int) (high.address >>> 32));
      config.set(PREFETCHABLE_LIMIT_HIGH, 4, high == null ? 0 : (int) ((high.end() - 1) >>> 32));
    }
    if (high != null) {
      config.set(PREFETCHABLE_WINDOW, 4, baseAndLimit(high));
    }
    for (Function child : children) {
      child.program();
    }
  }

  /** The window, unless it is missing or empty. */
  @Nullable Region open(Pool pool) {
    Region window = windows.get(pool);
    return window == null || window.size == 0 ? null : window;
  }

  private static int baseAndLimit(Region window) {
    return (int) (((window.address >> 16) & 0xfff0) | ((window.end() - 1) & 0xfff0_0000L));
  }
}
