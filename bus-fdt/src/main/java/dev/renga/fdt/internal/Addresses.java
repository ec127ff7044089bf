package dev.renga.fdt.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtRange;
import dev.renga.node.MemoryWindow;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Translates {@code reg} through {@code ranges} into CPU addresses (Devicetree Specification 2.3.6
 * and 2.3.8). Numbers have up to four cells, so the arithmetic is exact and nothing wraps.
 */
final class Addresses {
  static final int MAX_RANGES = 1024;

  private static final BigInteger END_OF_MEMORY = BigInteger.ONE.shiftLeft(Long.SIZE);
  private static final BigInteger LOW_64_BITS = END_OF_MEMORY.subtract(BigInteger.ONE);

  // The first cell of a PCI address is npt000ss bbbbbbbb dddddfff rrrrrrrr.
  private static final int PCI_CELLS = 3;
  private static final long PCI_NOT_RELOCATABLE = 1L << 31;
  private static final int PCI_SPACE_SHIFT = 24;
  private static final int PCI_SPACE_MASK = 3;
  private static final int PCI_CONFIGURATION = 0;
  private static final int PCI_MEMORY = 2;

  private record Entry(
      List<Long> childCells, BigInteger child, BigInteger parent, BigInteger size) {}

  private record Range(List<Long> childAddress, long cpuAddress, long size) implements FdtRange {}

  private final Map<Node, List<Entry>> entriesByBus = new ConcurrentHashMap<>();

  /** The entries of a node's {@code reg} that the CPU can reach. */
  List<MemoryWindow> windows(Node node, Faults faults) throws UnusableDeviceException {
    Node bus = node.parentNode();
    if (bus == null || !node.has("reg") || bus.sizeCells() == 0) {
      return List.of();
    }
    List<Long> reg = node.cells("reg");
    List<String> names = faults.strings(node, "reg-names");
    int addressCells = bus.addressCells();
    int step = addressCells + bus.sizeCells();
    faults.checkWhole(node, "reg", reg.size(), step);
    List<MemoryWindow> windows = new ArrayList<>();
    for (int i = 0; i < reg.size() / step; i++) {
      List<Long> cells = reg.subList(i * step, i * step + addressCells);
      if (isPci(bus) && !isFixedOnPci(cells.get(0))) {
        continue;
      }
      BigInteger size = number(reg.subList(i * step + addressCells, (i + 1) * step));
      BigInteger address = toCpu(bus, address(bus, cells), faults);
      if (address != null && fits(address, size)) {
        String name = i < names.size() ? names.get(i) : "";
        windows.add(new MemoryWindow(name, address.longValue(), size.longValue()));
      } else if (address != null) {
        faults.add(node.bad("reg", "reaches past 64 bits in entry " + i));
      }
    }
    return windows;
  }

  /** The entries of a bus's {@code ranges} that the CPU can reach. */
  List<FdtRange> ranges(Node bus) throws UnusableDeviceException {
    Node parent = bus.parentNode();
    if (parent == null) {
      return List.of();
    }
    List<FdtRange> ranges = new ArrayList<>();
    for (Entry entry : entries(bus, parent)) {
      BigInteger address = toCpu(parent, entry.parent, new Faults());
      if (address != null && fits(address, entry.size)) {
        ranges.add(new Range(entry.childCells, address.longValue(), entry.size.longValue()));
      }
    }
    return List.copyOf(ranges);
  }

  /** Null if the CPU cannot reach the address. That is a fault only on a memory-mapped bus. */
  private @Nullable BigInteger toCpu(Node bus, BigInteger address, Faults faults)
      throws UnusableDeviceException {
    Node parent = bus.parentNode();
    if (parent == null) {
      return address;
    }
    if (!bus.has("ranges") || bus.sizeCells() == 0) {
      return null;
    }
    List<Entry> entries = entries(bus, parent);
    if (entries.isEmpty()) {
      return toCpu(parent, address, faults);
    }
    for (Entry entry : entries) {
      BigInteger offset = address.subtract(entry.child);
      if (offset.signum() >= 0 && offset.compareTo(entry.size) < 0) {
        return toCpu(parent, entry.parent.add(offset), faults);
      }
    }
    faults.add("address 0x" + address.toString(16) + " lies outside the ranges of " + bus.path());
    return null;
  }

  private List<Entry> entries(Node bus, Node parent) throws UnusableDeviceException {
    List<Entry> known = entriesByBus.get(bus);
    if (known != null) {
      return known;
    }
    List<Long> cells = bus.cells("ranges");
    int parentAt = bus.addressCells();
    int sizeAt = parentAt + parent.addressCells();
    int step = sizeAt + bus.sizeCells();
    int count = step == 0 ? 0 : cells.size() / step;
    if (count == 0 && !cells.isEmpty()) {
      throw bus.bad("ranges", "has " + cells.size() + " cells, not an entry of " + step);
    }
    if (count > MAX_RANGES) {
      throw bus.bad("ranges", "has over " + MAX_RANGES + " entries");
    }
    List<Entry> entries = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      List<Long> row = cells.subList(i * step, (i + 1) * step);
      List<Long> child = List.copyOf(row.subList(0, parentAt));
      entries.add(
          new Entry(
              child,
              address(bus, child),
              address(parent, row.subList(parentAt, sizeAt)),
              number(row.subList(sizeAt, step))));
    }
    entriesByBus.put(bus, entries);
    return entries;
  }

  /** On PCI, only the space counts of the first cell, and 32- and 64-bit memory are one space. */
  private static BigInteger address(Node bus, List<Long> cells) throws UnusableDeviceException {
    BigInteger address = number(cells);
    if (!isPci(bus)) {
      return address;
    }
    long space = Math.min(pciSpace(cells.get(0)), PCI_MEMORY);
    return BigInteger.valueOf(space).shiftLeft(Long.SIZE).or(address.and(LOW_64_BITS));
  }

  private static boolean isPci(Node bus) throws UnusableDeviceException {
    if (bus.addressCells() != PCI_CELLS) {
      return false;
    }
    return bus.firstString("device_type").orElse(bus.baseName()).startsWith("pci");
  }

  /**
   * A function's {@code reg} names its configuration space and its BARs, which have no place yet.
   */
  private static boolean isFixedOnPci(long flags) {
    return pciSpace(flags) != PCI_CONFIGURATION && (flags & PCI_NOT_RELOCATABLE) != 0;
  }

  private static long pciSpace(long flags) {
    return (flags >> PCI_SPACE_SHIFT) & PCI_SPACE_MASK;
  }

  private static boolean fits(BigInteger address, BigInteger size) {
    return address.bitLength() <= Long.SIZE
        && size.bitLength() <= Long.SIZE
        && address.add(size).compareTo(END_OF_MEMORY) <= 0;
  }

  private static BigInteger number(List<Long> cells) {
    BigInteger number = BigInteger.ZERO;
    for (long cell : cells) {
      number = number.shiftLeft(Integer.SIZE).or(BigInteger.valueOf(cell));
    }
    return number;
  }
}
