package dev.renga.drivers.gic.internal;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.driver.DriverContext;
import dev.renga.fdt.internal.FdtDriver;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.hardware.Registers;
import dev.renga.machine.qemu.internal.QemuArmDriver;
import dev.renga.roster.Rule;
import dev.renga.testkit.OutsideProgram;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** QEMU's own GIC, with its idle UART as a wire that the test can raise and lower. */
class GicOnQemuTest {
  private static final int UART_DATA = 0x00;
  private static final int UART_MASK = 0x38;
  private static final int TRANSMITTED = 1 << 5;
  private static final long EDGE = 1;
  private static final long LEVEL = 4;

  private static Rig rig;
  private static volatile InterruptController gic;
  private static volatile Registers uart;

  private static final class Consumer {
    final Semaphore calls = new Semaphore(0);
    final InterruptLine line;

    Consumer(long trigger) throws IOException {
      line = gic.connect(List.of(0L, 1L, trigger), calls::release);
    }

    void expectCall() throws InterruptedException {
      assertThat(calls.tryAcquire(30, SECONDS)).as("the line fired").isTrue();
      assertThat(calls.availablePermits()).as("further calls").isZero();
    }

    void unmaskAndExpectCall() throws Exception {
      line.unmask();
      expectCall();
    }
  }

  @BeforeAll
  static void boot(@TempDir Path home) {
    rig = Rig.start("qemu-arm");
    OutsideProgram.require("qemu-system-aarch64", "qemu-system-arm");
    rig.add(
        Rule.forDriver("qemu-arm").where("bus", "root"),
        QemuArmDriver.with(Map.of("renga.home", home.toString())));
    rig.add(Rule.forDriver("fdt").where("bus", "root"), new FdtDriver());
    rig.add(Rule.forDriver("gic").where("compatible", "arm,cortex-a15-gic"), new GicDriver());
    rig.add(Rule.forDriver("uart").where("compatible", "arm,pl011"), GicOnQemuTest::attachUart);
    rig.settle();
  }

  private static void attachUart(DriverContext context) throws IOException {
    gic = context.require(context.interrupts().get(0).controllerNode(), InterruptController.class);
    uart = context.registers(0);
    uart.write32(UART_DATA, 0);
  }

  private static void wire(boolean high) throws IOException {
    uart.write32(UART_MASK, high ? TRANSMITTED : 0);
  }

  private static void restart(String node) {
    rig.manager().restart(rig.node(node).path());
    rig.settle();
  }

  @BeforeEach
  void startAfresh() throws IOException {
    wire(false);
    restart("intc@8000000");
  }

  @AfterAll
  static void shutDown() {
    rig.close();
  }

  @ParameterizedTest
  @ValueSource(longs = {LEVEL, EDGE})
  void everyRaiseWhileMaskedIsHeard(long trigger) throws Exception {
    Consumer consumer = new Consumer(trigger);
    for (int round = 0; round < 100; round++) {
      wire(true);
      consumer.unmaskAndExpectCall();
      wire(false);
    }
  }

  @Test
  void anEdgeThatIsOverBeforeTheUnmaskIsHeard() throws Exception {
    Consumer consumer = new Consumer(EDGE);
    wire(true);
    wire(false);
    consumer.unmaskAndExpectCall();
  }

  @ParameterizedTest
  @ValueSource(longs = {LEVEL, EDGE})
  void whatWasLeftUnservedReachesTheNextConsumerThroughTheNextDriver(long trigger)
      throws Exception {
    wire(true);
    Consumer first = new Consumer(trigger);
    first.unmaskAndExpectCall();
    first.line.close();
    restart("intc@8000000");
    new Consumer(trigger).unmaskAndExpectCall();
  }

  @Test
  void aSharedLevelFiresEveryLineAndGoesOnWhenOneLeaves() throws Exception {
    Consumer one = new Consumer(LEVEL);
    Consumer two = new Consumer(LEVEL);
    assertThat(one.line.isShared()).isTrue();
    one.line.unmask();
    two.line.unmask();
    wire(true);
    one.expectCall();
    two.expectCall();

    one.line.unmask();
    two.line.close();
    one.expectCall();
    assertThat(one.line.isShared()).isFalse();
  }

  @Test
  void badSpecifiersAreRefused() throws IOException {
    for (List<Long> cells :
        List.of(
            List.of(1L),
            List.of(0L, 256L, LEVEL),
            List.of(1L, 16L, LEVEL),
            List.of(2L, 0L, EDGE))) {
      assertThatThrownBy(() -> gic.connect(cells, () -> {}))
          .hasMessage(
              "the GIC has no interrupt " + cells + ": it has 256 shared and 16 private ones");
    }
    Consumer level = new Consumer(LEVEL);
    assertThatThrownBy(() -> new Consumer(EDGE)).hasMessageContaining("other kind of trigger");
    level.line.close();
  }
}
