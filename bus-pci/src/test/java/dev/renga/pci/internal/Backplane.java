package dev.renga.pci.internal;

import dev.renga.driver.Driver;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtNode;
import dev.renga.fdt.FdtRange;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.FakeHardware;
import dev.renga.testkit.Rig;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A host bridge that routes each access as hardware does, by what was written to the bridges. A BAR
 * reads as 8 times its chip's serial plus its number. Two takers for one access fail the test.
 */
final class Backplane implements AddressSpace, InterruptController, FakeHardware {
  static final long ECAM = 0x1000_0000;
  static final long IO_AT = 0x0300_0000;

  /** The CPU sees the bus's 32-bit memory this much higher. */
  static final long MEMORY_SHIFT = 0x10_0000_0000L;

  record Range(List<Long> childAddress, long cpuAddress, long size) implements FdtRange {}

  final Chip root = new Chip(0);
  final List<FdtRange> ranges =
      new ArrayList<>(
          List.of(
              new Range(List.of(0x0100_0000L, 0L, 0L), IO_AT, 0x10000),
              new Range(List.of(0x0200_0000L, 0L, 0x4000_0000L), MEMORY_SHIFT + (1 << 30), 1 << 28),
              new Range(List.of(0x0300_0000L, 4L, 0L), 4L << 32, 4L << 32)));
  List<Long> buses = List.of(0L, 255L);
  volatile boolean stuck;

  private final Map<Long, Runnable> connected = new HashMap<>();
  private final Map<Long, Runnable> unmasked = new HashMap<>();

  @Override
  public NodeHandle plug(Rig rig, Rule rule, Driver driver) {
    rig.add(
        Rule.forDriver("intc").where("path", "/intc"),
        context -> context.offer(InterruptController.class, this));
    rig.add(rule.where("path", "/host"), driver);
    rig.add(Rule.forDriver("pci-bridge").where("class", 6), new BridgeDriver());
    rig.manager().register(NodeSpec.builder("intc", Attributes.ofBus("test")).build());
    return rig.manager()
        .register(
            NodeSpec.builder("host", Attributes.ofBus("test"))
                .memory(new MemoryWindow("", ECAM, 1 << 28))
                .offer(AddressSpace.class, this)
                .offer(DmaSpace.class, new DmaArena(ByteBuffer.allocateDirect(4096), 0))
                .offer(FdtNode.class, treeNode())
                .build());
  }

  private FdtNode treeNode() {
    return (FdtNode)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {FdtNode.class},
            (proxy, method, given) ->
                switch (method.getName()) {
                  case "has" -> true;
                  case "path" -> "/host";
                  case "cells" -> buses;
                  case "ranges" -> ranges;
                  case "mapInterrupt" -> map((List<?>) given[0], (List<?>) given[1]);
                  default -> throw new UnsupportedOperationException(method.getName());
                });
  }

  /** Device 31 is not wired. */
  private static InterruptSpec map(List<?> address, List<?> pin) throws UnusableDeviceException {
    long device = ((Long) address.get(0) >> 11) & 31;
    if (device == 31) {
      throw new UnusableDeviceException("interrupt-map has no entry");
    }
    return new InterruptSpec("", "intc", "/intc", List.of((device + (Long) pin.get(0) - 1) % 4));
  }

  /** Changes the hardware, and delivers the interrupts that follow. */
  synchronized void change(Runnable change) {
    change.run();
    for (long wire : List.copyOf(unmasked.keySet())) {
      if (stuck || (pins(root) >> wire & 1) != 0) {
        unmasked.remove(wire).run();
      }
    }
  }

  /** The wires that are asserted above a bus, as bits. */
  private static int pins(Chip bridge) {
    int wires = 0;
    for (Map.Entry<Integer, Chip> entry : bridge.behind.entrySet()) {
      Chip chip = entry.getValue();
      int own = pins(chip) | (chip.drivesPin() ? 1 << (chip.get(0x3d, 1) - 1) : 0);
      int turned = own << (entry.getKey() / 8 % 4);
      wires |= (turned | turned >> 4) & 15;
    }
    return wires;
  }

  @Override
  public synchronized InterruptLine connect(List<Long> cells, Runnable raised) {
    long wire = cells.get(0);
    if (connected.put(wire, raised) != null) {
      throw new AssertionError("wire " + wire + " is taken");
    }
    return new InterruptLine() {
      @Override
      public void unmask() {
        change(() -> unmasked.put(wire, raised));
      }

      @Override
      public void close() {
        change(
            () -> {
              unmasked.remove(wire, raised);
              connected.remove(wire, raised);
            });
      }
    };
  }

  @Override
  public synchronized boolean isRunning() {
    return !connected.isEmpty();
  }

  @Override
  public synchronized long read(long address, int width) {
    List<Long> answers = new ArrayList<>();
    if (address >> 28 == ECAM >> 28) {
      addressed(address).forEach(chip -> answers.add(chip.read((int) address & 0xfff, width)));
    } else if (address >> 16 == IO_AT >> 16) {
      decode(root, true, address - IO_AT, answers);
    } else {
      decode(root, false, address >= MEMORY_SHIFT ? address - MEMORY_SHIFT : address, answers);
    }
    if (answers.size() > 1) {
      throw new AssertionError("several answer at 0x" + Long.toHexString(address) + answers);
    }
    return answers.isEmpty() ? -1L >>> (64 - 8 * width) : answers.get(0);
  }

  @Override
  public void write(long address, int width, long value) {
    change(() -> addressed(address).forEach(c -> c.write((int) address & 0xfff, width, value)));
  }

  private List<Chip> addressed(long address) {
    List<Chip> found = new ArrayList<>();
    long bus = ((address - ECAM) >> 20) + buses.get(0);
    route(root, buses.get(0), bus, (int) (address >> 12) & 0xff, found);
    return found;
  }

  private static void route(Chip bridge, long here, long bus, int place, List<Chip> found) {
    for (Map.Entry<Integer, Chip> entry : bridge.behind.entrySet()) {
      Chip chip = entry.getValue();
      if (here == bus) {
        found.addAll(entry.getKey() == place ? List.of(chip) : List.of());
      } else if (chip.isBridge()
          && chip.isPowered()
          && bus >= chip.get(0x19, 1)
          && bus <= chip.get(0x1a, 1)) {
        route(chip, chip.get(0x19, 1), bus, place, found);
      }
    }
  }

  private static void decode(Chip bridge, boolean io, long address, List<Long> answers) {
    for (Chip chip : bridge.behind.values()) {
      for (int index : chip.sizes.keySet()) {
        if (chip.decodes(index, io, address)) {
          answers.add(8L * chip.serial + index);
        }
      }
      if (chip.forwards(io, address)) {
        int before = answers.size();
        decode(chip, io, address, answers);
        if (answers.size() == before) {
          answers.add(-1L);
        }
      }
    }
  }
}
