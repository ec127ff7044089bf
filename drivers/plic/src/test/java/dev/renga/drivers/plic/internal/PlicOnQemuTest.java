package dev.renga.drivers.plic.internal;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.driver.DriverContext;
import dev.renga.drivers.riscvintc.internal.RiscvIntcDriver;
import dev.renga.fdt.internal.FdtDriver;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.hardware.Registers;
import dev.renga.machine.qemu.internal.QemuRiscvDriver;
import dev.renga.node.InterruptSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.OutsideProgram;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** QEMU's own PLIC, with its idle UART as a level that the test can raise and lower. */
class PlicOnQemuTest {
  private static final int INTERRUPT_ENABLE = 1;
  private static final int TRANSMITTER_EMPTY = 2;

  private final Rig rig = Rig.start("qemu-riscv");
  private volatile Uart uart;

  private static final class Uart {
    final Semaphore calls = new Semaphore(0);
    final Registers registers;
    final InterruptSpec interrupt;
    final InterruptLine line;

    Uart(DriverContext context) throws IOException {
      interrupt = context.interrupts().get(0);
      InterruptController plic =
          context.require(interrupt.controllerNode(), InterruptController.class);
      registers = context.registers(0);
      line = context.own(plic.connect(interrupt.cells(), calls::release));
    }

    void set(boolean high) throws IOException {
      registers.write8(INTERRUPT_ENABLE, high ? TRANSMITTER_EMPTY : 0);
    }

    void unmaskAndExpectCall() throws Exception {
      line.unmask();
      assertThat(calls.tryAcquire(30, SECONDS)).as("the line fired").isTrue();
      assertThat(calls.availablePermits()).as("further calls").isZero();
    }
  }

  @BeforeEach
  void boot(@TempDir Path home) {
    OutsideProgram.require("qemu-system-riscv64", "qemu-system-misc");
    rig.add(
        Rule.forDriver("qemu-riscv").where("bus", "root"),
        QemuRiscvDriver.with(Map.of("renga.home", home.toString())));
    rig.add(Rule.forDriver("fdt").where("bus", "root"), new FdtDriver());
    rig.add(Rule.forDriver("intc").where("compatible", "riscv,cpu-intc"), new RiscvIntcDriver());
    rig.add(Rule.forDriver("plic").where("compatible", "riscv,plic0"), new PlicDriver());
    rig.add(Rule.forDriver("uart").where("compatible", "ns16550a"), c -> uart = new Uart(c));
    rig.settle();
  }

  @AfterEach
  void shutDown() {
    rig.close();
  }

  @Test
  void everyRaiseBeforeUnmaskOrBetweenClaimAndCompleteIsHeard() throws Exception {
    for (int round = 0; round < 200; round++) {
      uart.set(true);
      uart.unmaskAndExpectCall();
      uart.set(false);
    }
  }

  @Test
  void levelThatStaysHighIsHeardAfterItsConsumerOrThePlicIsReplaced() throws Exception {
    uart.set(true);
    uart.unmaskAndExpectCall();
    for (String path :
        new String[] {rig.node("serial@10000000").path(), uart.interrupt.controllerNode()}) {
      Uart before = uart;
      rig.manager().restart(path);
      rig.settle();
      assertThat(uart).isNotSameAs(before);
      uart.unmaskAndExpectCall();

      uart.set(false);
      uart.set(true);
      uart.unmaskAndExpectCall();
    }
  }
}
