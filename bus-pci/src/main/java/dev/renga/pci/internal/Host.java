package dev.renga.pci.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaSpace;
import dev.renga.node.InterruptSpec;
import java.util.ArrayList;
import java.util.List;

/**
 * What the firmware says of a host bridge. Immutable.
 *
 * @param ecam where the CPU sees the configuration space of the first bus
 */
record Host(
    AddressSpace space,
    DmaSpace dma,
    long ecam,
    int firstBus,
    int lastBus,
    List<Aperture> apertures,
    Router router) {
  static final long FOUR_GIB = 1L << 32;

  /** Bus addresses from {@code start} up to {@code end}, and where the CPU sees the first. */
  record Aperture(Pool pool, long start, long end, long cpuAddress) {}

  /** The wiring of INTx. */
  interface Router {
    /** Where a pin (1 to 4) of a function on the root bus leads. */
    InterruptSpec route(int device, int function, int pin) throws UnusableDeviceException;
  }

  List<Planner.Room> room(Pool pool) {
    List<Planner.Room> room = new ArrayList<>();
    for (Aperture aperture : apertures) {
      if (aperture.pool == pool) {
        room.add(new Planner.Room(aperture.start, aperture.end));
      }
    }
    return room;
  }

  /** Whether it takes 64 bits to reach some of the prefetchable memory. */
  boolean isPrefetchableHigh() {
    for (Aperture aperture : apertures) {
      if (aperture.pool == Pool.PREFETCHABLE && aperture.end > FOUR_GIB) {
        return true;
      }
    }
    return false;
  }

  long cpuAddress(Bar bar) {
    for (Aperture aperture : apertures) {
      if (aperture.pool == bar.pool && aperture.start <= bar.address && bar.end() <= aperture.end) {
        return aperture.cpuAddress + (bar.address - aperture.start);
      }
    }
    throw new IllegalStateException(bar + " was placed outside the host bridge's ranges");
  }

  /** Follows a function's pin through the bridges above it, which each rotate it (Bridge 9.1). */
  InterruptSpec route(Function function, int pin) throws UnusableDeviceException {
    Config config = function.config;
    return function.above == null
        ? router.route(config.device, config.function, pin)
        : route(function.above.function, (pin - 1 + config.device) % 4 + 1);
  }
}
