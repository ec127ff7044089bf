package dev.renga.virtio.pci;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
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
import dev.renga.pci.PciFunction;
import dev.renga.roster.Rule;
import dev.renga.testkit.FakeHardware;
import dev.renga.testkit.Rig;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;

/** A function whose one BAR is plain memory, but for the interrupt status. */
final class Card implements FakeHardware, PciFunction, AddressSpace, InterruptController {
  // Where the capabilities are.
  static final int COMMON = 0x40;
  static final int NOTIFY = 0x60;
  static final int ISR = 0x80;

  private static final int ISR_AT = 0x100;

  final ByteBuffer config = ByteBuffer.allocate(256).order(ByteOrder.LITTLE_ENDIAN);
  final ByteBuffer bar = ByteBuffer.allocate(0x400).order(ByteOrder.LITTLE_ENDIAN);
  final List<Integer> offsets = new ArrayList<>();
  int deviceId = 0x1044;
  volatile boolean stuck;

  /** The interrupts that it still has to raise, each as soon as the line is unmasked. */
  volatile int backlog;

  private volatile boolean vanished;
  private volatile boolean mastering;
  private int causes;

  Card() {
    capability(COMMON, 1, 0, 56);
    capability(NOTIFY, 2, 0x200, 8);
    capability(ISR, 3, ISR_AT, 1);
    config.putInt(NOTIFY + 16, 4);
    // VERSION_1 is bit 0 of the high half, and one queue has 8 entries.
    bar.putInt(4, 1).putShort(18, (short) 1).putShort(24, (short) 8);
  }

  void capability(int at, int type, int offset, int size) {
    offsets.add(at);
    config.put(at + 2, (byte) 20).put(at + 3, (byte) type).put(at + 4, (byte) 4);
    config.putInt(at + 8, offset).putInt(at + 12, size);
  }

  @Override
  public NodeHandle plug(Rig rig, Rule rule, Driver driver) {
    rig.add(rule.where("bus", "pci"), driver);
    Attributes ids =
        Attributes.ofBus("pci")
            .with("device-id", deviceId)
            .with("subsystem-vendor-id", 0x1af4)
            .with("subsystem-id", 2);
    return rig.manager()
        .register(
            NodeSpec.builder("card", ids)
                .memory(new MemoryWindow("bar4", 0, bar.capacity()))
                .interrupt(new InterruptSpec("INTA", "", "/", List.of()))
                .offer(PciFunction.class, this)
                .offer(AddressSpace.class, this)
                .offer(InterruptController.class, this)
                .offer(DmaSpace.class, new DmaArena(ByteBuffer.allocateDirect(1 << 16), 1 << 20))
                .build());
  }

  @Override
  public void vanish() {
    vanished = true;
  }

  @Override
  public boolean isRunning() {
    return mastering;
  }

  @Override
  public synchronized long read(long address, int width) {
    long ones = -1L >>> (64 - 8 * width);
    if (vanished) {
      return ones;
    } else if (address != ISR_AT) {
      return bar.getLong((int) address) & ones;
    }
    int before = causes;
    causes = stuck ? 1 : 0;
    return before;
  }

  @Override
  public synchronized void write(long address, int width, long value) {
    for (int i = 0; i < width; i++) {
      bar.put((int) address + i, (byte) (value >> 8 * i));
    }
  }

  @Override
  public InterruptLine connect(List<Long> cells, Runnable raised) {
    return new InterruptLine() {
      @Override
      public void unmask() {
        synchronized (Card.this) {
          if (backlog == 0 && !stuck) {
            return;
          }
          backlog = Math.max(0, backlog - 1);
          causes = 1;
        }
        raised.run();
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public int readConfig(int offset, int width) {
    return config.getInt(offset) & (-1 >>> (32 - 8 * width));
  }

  @Override
  public void writeConfig(int offset, int width, int value) {
    throw new AssertionError("the transport has nothing to write here");
  }

  @Override
  public List<Integer> capabilities(int id) {
    return id == 9 ? offsets : List.of();
  }

  @Override
  public List<Integer> extendedCapabilities(int id) {
    return List.of();
  }

  @Override
  public void enableDma(DriverContext context) {
    context.onReset(() -> mastering = false);
    mastering = true;
  }
}
