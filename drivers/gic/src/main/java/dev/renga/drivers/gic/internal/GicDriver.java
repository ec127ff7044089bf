package dev.renga.drivers.gic.internal;

import dev.renga.driver.DeclinedException;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.fdt.FdtMatch;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.hardware.Machine;
import dev.renga.node.InterruptSpec;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.osgi.service.component.annotations.Component;

/** The root of an Arm board's interrupt tree. No property says so: it drives the CPU's IRQ line. */
@Component
@FdtMatch(driver = "gic", compatible = "arm,gic-400")
@FdtMatch(driver = "gic", compatible = "arm,cortex-a15-gic")
@FdtMatch(driver = "gic", compatible = "arm,cortex-a9-gic")
@FdtMatch(driver = "gic", compatible = "arm,cortex-a7-gic")
public final class GicDriver implements Driver {
  private static final List<Long> IRQ = List.of(0L);
  private static final int MOST_SPURIOUS = 10_000;

  @Override
  public void attach(DriverContext context) throws IOException, DeclinedException {
    for (InterruptSpec interrupt : context.interrupts()) {
      if (!interrupt.controllerNode().equals(context.path())) {
        throw new DeclinedException("a GIC beneath another controller is not supported");
      }
    }
    Machine.Hardware hardware =
        context
            .require(Machine.class)
            .hardware()
            .orElseThrow(() -> new DeclinedException("the machine has no hardware"));
    Semaphore raised = new Semaphore(0);
    InterruptLine irq = context.own(hardware.cpuInterrupts().connect(IRQ, raised::release));
    GicRegisters registers = new GicRegisters(context.registers(0), context.registers(1));
    Gic gic = new Gic(registers);
    context.onReset(gic::stop);
    registers.start();
    context.thread("irq", () -> serve(irq, raised, gic));
    context.offer(InterruptController.class, gic);
  }

  private static void serve(InterruptLine irq, Semaphore raised, Gic gic)
      throws IOException, InterruptedException {
    int spurious = 0;
    while (spurious < MOST_SPURIOUS) {
      irq.unmask();
      raised.acquire();
      spurious = gic.dispatch() ? 0 : spurious + 1;
    }
    throw new IOException("the GIC interrupted " + MOST_SPURIOUS + " times with nothing to report");
  }
}
