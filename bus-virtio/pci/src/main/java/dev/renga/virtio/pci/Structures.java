package dev.renga.virtio.pci;

import dev.renga.driver.DeclinedException;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.Registers;
import dev.renga.pci.PciFunction;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where in its BARs a device keeps its registers, as its capabilities say (4.1.4).
 *
 * @param notifyStride the bytes from one queue's doorbell to the next
 * @param device null for a type of device that has no configuration
 */
record Structures(Area common, Area doorbells, long notifyStride, Area isr, @Nullable Area device) {
  private static final int VENDOR_CAPABILITY = 0x09;
  private static final int CAP_LENGTH = 2;
  private static final int CAP_TYPE = 3;
  private static final int CAP_BAR = 4;
  private static final int CAP_OFFSET = 8;
  private static final int CAP_SIZE = 12;
  private static final int CAP_NOTIFY_STRIDE = 16;
  private static final int LAST_BAR = 5;

  /** In the order of their type numbers, from 1. */
  private enum Kind {
    COMMON("common", 16, 56, 4),
    NOTIFY("notification", 20, 2, 2),
    ISR("interrupt status", 16, 1, 1),
    DEVICE("device", 16, 0, 4);

    final String words;
    final int capabilityBytes;
    final int leastBytes;
    final int alignment;

    Kind(String words, int capabilityBytes, int leastBytes, int alignment) {
      this.words = words;
      this.capabilityBytes = capabilityBytes;
      this.leastBytes = leastBytes;
      this.alignment = alignment;
    }
  }

  /** A part of a BAR. */
  record Area(Registers bar, long start, long size) {
    int read(long offset, int width) throws IOException {
      return (int) bar.read(start + offset, width);
    }

    void write(long offset, int width, int value) throws IOException {
      bar.write(start + offset, width, Integer.toUnsignedLong(value) & (-1L >>> (64 - 8 * width)));
    }
  }

  static Structures find(DriverContext context, PciFunction function)
      throws IOException, DeclinedException {
    Map<Kind, Integer> found = new HashMap<>();
    for (int at : function.capabilities(VENDOR_CAPABILITY)) {
      int type = function.readConfig(at + CAP_TYPE, 1);
      if (type == 0xff && function.readConfig(0, 4) == -1) {
        throw new UnusableDeviceException("the device reads as all ones");
      }
      // Reserved types and BARs are passed over, and of several the first is the best.
      if (type >= 1
          && type <= Kind.values().length
          && function.readConfig(at + CAP_BAR, 1) <= LAST_BAR) {
        found.putIfAbsent(Kind.values()[type - 1], at);
      }
    }
    if (found.isEmpty()) {
      throw new DeclinedException(
          "the device has only the legacy interface, and virtio-pci needs that of virtio 1.0");
    }
    Reader reader = new Reader(context, function, found);
    return new Structures(
        reader.area(Kind.COMMON),
        reader.area(Kind.NOTIFY),
        reader.field(Kind.NOTIFY, CAP_NOTIFY_STRIDE, 4),
        reader.area(Kind.ISR),
        found.containsKey(Kind.DEVICE) ? reader.area(Kind.DEVICE) : null);
  }

  private record Reader(DriverContext context, PciFunction function, Map<Kind, Integer> found) {
    long field(Kind kind, int offset, int width) throws IOException {
      Integer at = found.get(kind);
      if (at == null) {
        throw bad(kind, "is missing");
      }
      return Integer.toUnsignedLong(function.readConfig(at + offset, width));
    }

    Area area(Kind kind) throws IOException {
      if (field(kind, CAP_LENGTH, 1) < kind.capabilityBytes) {
        throw bad(kind, "has a capability that is cut short");
      }
      long index = field(kind, CAP_BAR, 1);
      Registers bar = context.registers("bar" + index);
      Area area = new Area(bar, field(kind, CAP_OFFSET, 4), field(kind, CAP_SIZE, 4));
      if (area.start + area.size > bar.size()) {
        throw bad(kind, "reaches past the end of BAR " + index);
      } else if (area.size < kind.leastBytes || area.start % kind.alignment != 0) {
        throw bad(kind, "is too short or misaligned: " + area.size + " bytes at " + area.start);
      }
      return area;
    }

    private static UnusableDeviceException bad(Kind kind, String what) {
      return new UnusableDeviceException("the device's " + kind.words + " structure " + what);
    }
  }
}
