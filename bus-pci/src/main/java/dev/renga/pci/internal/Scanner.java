package dev.renga.pci.internal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the functions on and beneath one bus, and numbers the buses depth first. */
final class Scanner {
  private static final int DEVICES = 32;
  private static final int FUNCTIONS = 8;

  private final Host host;
  private final int lastBus;
  private final int mostReserved;
  private int nextBus;
  private int largestReserve = 1;
  private boolean ranOut;

  private Scanner(Host host, int bus, int lastBus, int mostReserved) {
    this.host = host;
    this.lastBus = lastBus;
    this.mostReserved = mostReserved;
    nextBus = bus + 1;
  }

  /**
   * Scans the bus behind a bridge, or the root bus. While a bridge goes without a number, it scans
   * again with fewer set aside for hot-plug.
   */
  static List<Function> scan(Host host, @Nullable Bridge above) throws IOException {
    int bus = above == null ? host.firstBus() : above.secondary;
    int last = above == null ? host.lastBus() : above.subordinate;
    int mostReserved = Integer.MAX_VALUE;
    while (true) {
      Scanner scanner = new Scanner(host, bus, last, mostReserved);
      List<Function> found = scanner.scanBus(bus, above);
      if (!scanner.ranOut || scanner.largestReserve == 1) {
        return found;
      }
      mostReserved = scanner.largestReserve / 2;
    }
  }

  private List<Function> scanBus(int bus, @Nullable Bridge above) throws IOException {
    List<Function> found = new ArrayList<>();
    for (int device = 0; device < (above != null && above.isLink ? 1 : DEVICES); device++) {
      int functions = 1;
      for (int number = 0; number < functions; number++) {
        Function function = Function.probe(host, new Config(host, bus, device, number), above);
        if (function != null) {
          found.add(function);
          functions = function.multiFunction ? FUNCTIONS : functions;
        }
      }
    }
    // Only now has each bridge here let go of the numbers that it had.
    for (Function function : found) {
      if (function.bridge != null) {
        descend(function.bridge);
      }
    }
    return List.copyOf(found);
  }

  private void descend(Bridge bridge) throws IOException {
    if (nextBus > lastBus) {
      ranOut = true;
      bridge.function.fault = "no bus number is left for it: the last is " + lastBus;
      return;
    }
    int secondary = nextBus++;
    bridge.number(secondary, lastBus);
    bridge.children = scanBus(secondary, bridge);
    int reserve = Math.min(bridge.reservedBuses, mostReserved);
    largestReserve = Math.max(largestReserve, reserve);
    nextBus = Math.min(Math.max(nextBus, secondary + reserve), lastBus + 1);
    bridge.number(secondary, nextBus - 1);
  }
}
