package dev.renga.virtio.mmio;

import static dev.renga.virtio.testkit.VirtioRig.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.driver.DriverContext;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.InterruptController;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import dev.renga.virtio.RequestQueue;
import dev.renga.virtio.RequestQueue.Request;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.testkit.FakeDevice;
import dev.renga.virtio.testkit.FakeDevice.Quirk;
import dev.renga.virtio.testkit.VirtioRig;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(50)
class MmioDriverTest {
  private final Rig rig = Rig.start();
  private final FakeDevice fake = new FakeDevice(2).serve(c -> c.finish(c.input().array()));
  private final AtomicInteger configChanges = new AtomicInteger();
  private volatile VirtioDevice device;
  private volatile RequestQueue queue;

  @AfterEach
  void stop() {
    rig.close();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void legacyAndModernDevicesWorkAndAgainAfterAReset(boolean legacy) throws IOException {
    boot(new Slot(legacy ? fake.with(Quirk.LEGACY) : fake));
    assertThat(rig.node("block").attributes().integer("vendor-id")).hasValue(0xf00dcafeL);
    assertThat(rig.node("block").attributes().text("transport")).hasValue("mmio");
    for (int round = 0; round < 2; round++) {
      assertThat(device.isLegacy()).isEqualTo(legacy);
      assertThat(echo(41 + round)).isEqualTo(41 + round);
      device.writeConfig(8, 8, 0x8877665544332211L);
      assertThat(device.readConfig(8, 8)).isEqualTo(0x8877665544332211L);
      assertThat(device.readConfig(14, 2)).isEqualTo(0x8877);
      rig.manager().restart("/slot/block");
      rig.settle();
    }
  }

  @Test
  void emptySlotIsDeclinedWithoutWaitingForItsInterruptController() {
    plug(new Slot(new FakeDevice(0)), 0x200);
    assertThat(rig.node("slot").state()).isEqualTo(NodeState.DECLINED);
  }

  @Test
  void deviceWaitsForItsInterruptController() throws IOException {
    Slot slot = new Slot(fake);
    plug(slot, 0x200);
    assertThat(rig.node("slot").state()).isEqualTo(NodeState.WAITING);
    addController(slot);
    assertThat(echo(1)).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({
    "0, 0x1234, 0x200, the magic is 0x00001234",
    "4, 3, 0x200, version 3 is neither",
    "4, 2, 0x80, at least 256 bytes"
  })
  void whatIsNoVirtioDeviceFailsClearly(int register, long value, long window, String reason) {
    Slot slot = new Slot(fake);
    slot.set(register, value);
    plug(slot, window);
    assertThat(rig.node("slot").state()).isEqualTo(NodeState.FAILED);
    assertThat(rig.node("slot").reason().orElseThrow()).contains(reason);
  }

  @Test
  void configurationPastTheWindowIsNamed() {
    boot(new Slot(fake));
    assertThatThrownBy(() -> device.readConfig(0x100, 4)).hasMessageContaining("window ends");
  }

  @Test
  void causeThatArisesJustBeforeTheAcknowledgementIsNotLost() throws IOException {
    Slot slot = new Slot(fake);
    boot(slot);
    slot.beforeNextAck(fake::announceChange);
    assertThat(echo(1)).isEqualTo(1);
    await("the change", () -> configChanges.get() == 1);
    assertThat(echo(2)).isEqualTo(2);
  }

  @Test
  void requestCostsFourRegisterAccesses() throws IOException {
    Slot slot = new Slot(fake);
    boot(slot);
    int before = slot.accesses();
    echo(1);
    await("the handler to end", slot::isQuiet);
    assertThat(slot.accesses() - before).isEqualTo(4);
  }

  @Test
  void interruptFromAVanishedDeviceFailsItsRequests() throws Exception {
    boot(new Slot(fake.hold()));
    Future<Integer> call = VirtioRig.inBackground(() -> echo(1));
    fake.take();
    fake.with(Quirk.VANISHED).interrupt();
    assertThatThrownBy(call::get).hasCauseInstanceOf(DeviceGoneException.class);
    await("the reason", () -> rig.node("slot").reason().orElse("").contains("all ones"));
  }

  private void boot(Slot slot) {
    addController(slot);
    plug(slot, 0x200);
  }

  private void addController(Slot slot) {
    rig.add(
        Rule.forDriver("intc").where("bus", "root"),
        context -> context.offer(InterruptController.class, slot));
    rig.settle();
  }

  private void plug(Slot slot, long window) {
    rig.add(Rule.forDriver("virtio-mmio").where("bus", "fdt"), new MmioDriver());
    rig.add(Rule.forDriver("echo").where("bus", "virtio"), this::attach);
    rig.manager()
        .register(
            NodeSpec.builder("slot", Attributes.ofBus("fdt"))
                .offer(AddressSpace.class, slot)
                .offer(DmaSpace.class, fake.dma())
                .memory(new MemoryWindow("", 0, window))
                .interrupt(new InterruptSpec("", "intc", "/intc", List.of(1L)))
                .build());
    rig.settle();
  }

  private void attach(DriverContext context) throws IOException {
    device = VirtioDevice.open(context, 0);
    queue = device.requestQueue(1, 4, 2, 8);
    device.onConfigChange(configChanges::incrementAndGet);
    device.start();
  }

  private int echo(int value) throws IOException {
    try (Request request = queue.begin()) {
      request.bytes().putInt(0, value);
      request.readable(0, 4).writable(4, 4).submit().await();
      return request.bytes().getInt(4);
    }
  }
}
