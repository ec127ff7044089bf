package dev.renga.pci.internal;

import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeSpec;
import dev.renga.pci.PciFunction;
import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** All that lies behind one host bridge: it sets functions up, and describes them as nodes. */
final class Domain {
  /** By base class (PCI, appendix D). They are part of node paths, so they stay as they are. */
  private static final List<String> NAMES =
      List.of(
          "device",
          "storage",
          "network",
          "display",
          "multimedia",
          "memory",
          "bridge",
          "communication",
          "system",
          "input",
          "dock",
          "processor",
          "serial-bus",
          "wireless");

  private static final List<String> PINS = List.of("INTA", "INTB", "INTC", "INTD");

  /** A bus interface of a bridge's node, for the driver of this bundle alone. */
  record Branch(Domain domain, Bridge bridge) {}

  final Host host;
  private final Intx intx;

  private Domain(Host host, Intx intx) {
    this.host = host;
    this.intx = intx;
  }

  /** Sets up every bus, and registers the functions of the first. Bridges register the rest. */
  static void attach(DriverContext context, Host host) throws IOException {
    Domain domain = new Domain(host, context.own(new Intx(context)));
    // Asking for the likely controller first spares a scan that would only end in waiting.
    domain.requireController(0, 0, 1);
    List<Function> functions = domain.setUp(null);
    for (Function function : functions) {
      for (int pin = 1; pin <= PINS.size(); pin++) {
        domain.requireController(function.config.device, function.config.function, pin);
      }
      context.register(domain.describe(function));
    }
    context.thread("intx", domain.intx::serve);
  }

  private void requireController(int device, int function, int pin) {
    try {
      intx.require(host.router().route(device, function, pin));
    } catch (UnusableDeviceException expected) {
      // A pin that leads nowhere is reported with any function that uses it.
    }
  }

  /** Scans, places and turns on what lies behind a bridge, within what that has, or everything. */
  List<Function> setUp(@Nullable Bridge above) throws IOException {
    Map<Pool, List<Planner.Room>> rooms = new EnumMap<>(Pool.class);
    for (Pool pool : Pool.values()) {
      Region window = above == null ? null : above.open(pool);
      if (above == null) {
        rooms.put(pool, host.room(pool));
      } else if (window != null) {
        rooms.put(pool, List.of(new Planner.Room(window.address, window.end())));
      }
    }
    List<Function> functions = Scanner.scan(host, above);
    Planner.plan(functions, rooms);
    for (Function function : functions) {
      function.program();
    }
    return functions;
  }

  NodeSpec describe(Function function) {
    Config config = function.config;
    int baseClass = function.classAndRevision >>> 24;
    // With no bus number in it, a path stays the same when the buses are numbered afresh.
    String name = NAMES.get(baseClass < NAMES.size() ? baseClass : 0) + "@" + config.place();
    NodeSpec.Builder node = NodeSpec.builder(name, attributes(function));
    if (function.fault != null) {
      return node.mode(NodeSpec.Mode.BROKEN).reason(function.fault).build();
    }
    node.offer(PciFunction.class, function)
        .offer(AddressSpace.class, config)
        .offer(DmaSpace.class, host.dma());
    if (function.bridge != null) {
      node.offer(Branch.class, new Branch(this, function.bridge));
    }
    for (Bar bar : function.bars) {
      node.memory(new MemoryWindow("bar" + bar.index, host.cpuAddress(bar), bar.size));
    }
    try {
      if (function.pin != 0) {
        InterruptSpec interrupt = interruptOf(function);
        node.interrupt(interrupt).offer(InterruptController.class, intx.gate(function, interrupt));
      }
    } catch (UnusableDeviceException e) {
      node.reason("it has no interrupt: " + e.getMessage());
    }
    return node.build();
  }

  private InterruptSpec interruptOf(Function function) throws UnusableDeviceException {
    if (function.pin > PINS.size()) {
      throw new UnusableDeviceException("its pin is " + function.pin + ", not 1 to 4");
    } else if (!function.canMaskIntx) {
      throw new UnusableDeviceException("it cannot mask INTx, as functions from PCI 2.3 on can");
    }
    InterruptSpec wire = host.route(function, function.pin);
    return new InterruptSpec(
        PINS.get(function.pin - 1), wire.controller(), wire.controllerNode(), wire.cells());
  }

  private static Attributes attributes(Function function) {
    int code = function.classAndRevision;
    return Attributes.ofBus("pci")
        .with("vendor-id", function.id & 0xffff)
        .with("device-id", function.id >>> 16)
        .with("subsystem-vendor-id", function.subsystem & 0xffff)
        .with("subsystem-id", function.subsystem >>> 16)
        .with("class", code >>> 24)
        .with("subclass", (code >>> 16) & 0xff)
        .with("prog-if", (code >>> 8) & 0xff)
        .with("revision", code & 0xff)
        .with("pci.address", function.config.toString());
  }
}
