package dev.renga.pci.internal;

import dev.renga.driver.UnusableDeviceException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A base address register (PCI 6.2.5). */
final class Bar extends Region {
  private static final int IO = 1;
  private static final int TYPE = 0b110;
  private static final int TYPE_64_BITS = 0b100;
  private static final int PREFETCHABLE = 0b1000;
  private static final String[] UNITS = {"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};

  final int index;
  final boolean wide;
  final boolean prefetchable;
  Pool pool;

  private Bar(int index, int flags, long size) {
    boolean io = (flags & IO) != 0;
    this.index = index;
    this.size = size;
    alignment = io ? size : Math.max(size, 4096);
    wide = isWide(flags);
    prefetchable = !io && (flags & PREFETCHABLE) != 0;
    pool = io ? Pool.IO : Pool.MEMORY;
  }

  /** Sizes the BARs of a function that decodes nothing, and leaves no address in them. */
  static List<Bar> probe(Config config, int count) throws IOException {
    List<Bar> bars = new ArrayList<>();
    int next = 0;
    while (next < count) {
      int index = next++;
      int low = config.probe(register(index), 4, -1);
      if (low == -1) {
        throw new UnusableDeviceException("BAR " + index + " reads as all ones");
      }
      long mask = Integer.toUnsignedLong(low & ((low & IO) != 0 ? ~0x3 : ~0xf));
      if (isWide(low)) {
        if (next == count) {
          throw new UnusableDeviceException("BAR " + index + " has 64 bits, but is the last");
        }
        mask |= (long) config.probe(register(next++), 4, -1) << 32;
      }
      long size = Long.lowestOneBit(mask);
      if (size < 0 || size > LARGEST) {
        throw new UnusableDeviceException("BAR " + index + " does not fit: it is over 2 EiB");
      } else if (size != 0) {
        bars.add(new Bar(index, low, size));
      }
    }
    return bars;
  }

  private static boolean isWide(int flags) {
    return (flags & (IO | TYPE)) == TYPE_64_BITS;
  }

  private static int register(int index) {
    return Config.BAR_0 + 4 * index;
  }

  /** Gives the function its address, and checks that it keeps it. */
  void program(Config config) throws IOException {
    long kept = Integer.toUnsignedLong(config.probe(register(index), 4, (int) address));
    if (wide) {
      kept |= (long) config.probe(register(index + 1), 4, (int) (address >>> 32)) << 32;
    }
    if ((kept & (pool == Pool.IO ? ~0x3L : ~0xfL)) != address) {
      throw new UnusableDeviceException(
          this + " does not take the address 0x" + Long.toHexString(address));
    }
  }

  @Override
  public String toString() {
    int unit = Long.numberOfTrailingZeros(size) / 10;
    return "BAR " + index + " of " + (size >> (10 * unit)) + " " + UNITS[unit];
  }
}
