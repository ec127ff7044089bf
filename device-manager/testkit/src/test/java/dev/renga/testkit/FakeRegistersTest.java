package dev.renga.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.InterruptHandler;
import dev.renga.hardware.DmaBuffer;
import dev.renga.hardware.Registers;
import dev.renga.node.Attributes;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class FakeRegistersTest {
  private final FakeRegisters device = new FakeRegisters(0x20);
  private final CompletableFuture<DriverContext> attached = new CompletableFuture<>();

  @Test
  void aRegisterKeepsItsValueUnlessItHasABehaviour() throws Exception {
    device.set(0, 0x1122334455L).onRead(8, () -> device.get(4) + 1);
    try (DriverRig rig = DriverRig.start(device, attached::complete)) {
      Registers registers = attached.get().registers(0);
      assertThat(registers.read16(0)).isEqualTo(0x4455);
      registers.write(4, 1, 0x129);
      assertThat(registers.read32(8)).isEqualTo(0x2a);
      assertThat(device.writes()).containsExactly(new FakeRegisters.Write(4, 1, 0x29));
      assertThatThrownBy(() -> registers.read8(0x20)).isInstanceOf(IndexOutOfBoundsException.class);
      device.vanish();
      assertThat(registers.read32(8)).isEqualTo(-1);
    }
  }

  @Test
  void theInterruptFiresUntilItIsLowered() {
    AtomicInteger runs = new AtomicInteger();
    InterruptHandler handler =
        () -> {
          if (runs.incrementAndGet() == 3) {
            device.lower();
          }
          return true;
        };
    device.raise();
    try (DriverRig rig = DriverRig.start(device, context -> context.interrupt(0, handler))) {
      DriverRig.await("three interrupts", () -> runs.get() >= 3);
      rig.remove();
      assertThat(runs).hasValue(3);
    }
  }

  @Test
  void theDeviceSeesDmaMemoryAndNothingElse() throws Exception {
    try (DriverRig rig = DriverRig.start(device, attached::complete)) {
      DmaBuffer buffer = attached.get().dma(8, 8);
      device.memory(buffer.address(), 8).putInt(4, 77);
      assertThat(buffer.bytes().getInt(4)).isEqualTo(77);
      assertThatThrownBy(() -> device.memory((int) buffer.address(), 8))
          .hasMessageContaining("not in DMA memory");
    }
  }

  @Test
  void theDriverGetsTheAttributesAndInterfacesThatTheTestGives() {
    device.with(Attributes.ofBus("fdt")).offer(String.class, "a").supply(Integer.class, 1);
    Driver driver =
        context ->
            context.warn(
                context.attributes() + context.bus(String.class) + context.require(Integer.class));
    try (DriverRig rig = DriverRig.start(device, driver)) {
      assertThat(rig.node().reason()).contains("{bus=fdt, path=/device}a1");
    }
  }
}
