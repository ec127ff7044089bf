package dev.renga.virtio.mmio;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.CharDevice;
import dev.renga.devfs.CharHandle;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.Conformance;
import dev.renga.testkit.FakeHardware;
import dev.renga.testkit.Rig;
import dev.renga.virtio.ReceiveQueue;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.testkit.FakeDevice;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class MmioConformanceTest {
  /** A slot whose device fills each buffer, and a driver that publishes what comes. */
  private static final class Board implements FakeHardware {
    private final FakeDevice device = new FakeDevice(2).serve(chain -> chain.finish((byte) 1));
    private final Slot slot = new Slot(device);

    @Override
    public NodeHandle plug(Rig rig, Rule rule, Driver driver) {
      FakeHardware.node(NodeSpec.builder("intc", Attributes.ofBus("fdt")).build())
          .plug(
              rig,
              Rule.forDriver("intc"),
              context -> context.offer(InterruptController.class, slot));
      rig.add(Rule.forDriver("source").where("bus", "virtio"), MmioConformanceTest::attachSource);
      return FakeHardware.node(
              NodeSpec.builder("slot", Attributes.ofBus("fdt"))
                  .offer(AddressSpace.class, slot)
                  .offer(DmaSpace.class, device.dma())
                  .memory(new MemoryWindow("", 0, 0x200))
                  .interrupt(new InterruptSpec("", "intc", "/intc", List.of(1L)))
                  .build())
          .plug(rig, rule, driver);
    }

    @Override
    public void stall() {
      device.stall();
    }

    @Override
    public void vanish() {
      device.vanish();
    }

    @Override
    public boolean isRunning() {
      return device.isRunning();
    }
  }

  private static void attachSource(DriverContext context) throws IOException {
    VirtioDevice device = VirtioDevice.open(context, 0);
    ReceiveQueue queue = device.receiveQueue(0, 1, 1);
    context.publish(
        "source",
        new CharDevice() {
          @Override
          public int read(ByteBuffer into) throws IOException {
            return queue.read(into);
          }

          @Override
          public void onReady(Runnable wake) {
            queue.onReady(wake::run);
          }
        });
    device.start();
  }

  @TestFactory
  Stream<DynamicTest> conforms() {
    return Conformance.of(new MmioDriver(), Board::new)
        .exercising(
            (devfs, board) -> {
              try (CharHandle source = devfs.openChar("source")) {
                assertThat(source.read(ByteBuffer.allocate(1))).isOne();
              }
            })
        .tests();
  }
}
