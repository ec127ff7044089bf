package dev.renga.drivers.plic.internal;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtMatch;
import dev.renga.fdt.FdtNode;
import dev.renga.hardware.InterruptController;
import dev.renga.node.InterruptSpec;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.osgi.service.component.annotations.Component;

/** Drives a PLIC through the supervisor context of the boot hart. */
@Component
@FdtMatch(driver = "plic", compatible = "sifive,plic-1.0.0")
@FdtMatch(driver = "plic", compatible = "riscv,plic0")
public final class PlicDriver implements Driver {
  private static final List<Long> SUPERVISOR_EXTERNAL_INTERRUPT = List.of(9L);

  @Override
  public void attach(DriverContext context) throws IOException {
    FdtNode node = context.bus(FdtNode.class);
    long sources = node.cell("riscv,ndev").orElse(0);
    if (sources < 1 || sources > PlicRegisters.MAX_SOURCES) {
      throw new UnusableDeviceException(
          "riscv,ndev of " + node.path() + " must be 1 to " + PlicRegisters.MAX_SOURCES);
    }
    int target = supervisorContext(node, context.interrupts());
    PlicRegisters registers = new PlicRegisters(context.registers(0), target, (int) sources);
    registers.reset();
    Plic plic = new Plic(registers, context::warn);
    context.onReset(plic::stop);
    context.interrupt(target, plic::dispatch);
    context.offer(InterruptController.class, plic);
  }

  /** The node has one interrupt for each context, in the order of their numbers. */
  private static int supervisorContext(FdtNode node, List<InterruptSpec> interrupts)
      throws UnusableDeviceException {
    Optional<String> hart = node.tree().bootCpu().map(cpu -> cpu.path() + "/");
    for (int i = 0; i < interrupts.size() && hart.isPresent(); i++) {
      InterruptSpec interrupt = interrupts.get(i);
      if (interrupt.controller().startsWith(hart.get())
          && interrupt.cells().equals(SUPERVISOR_EXTERNAL_INTERRUPT)) {
        return i;
      }
    }
    throw new UnusableDeviceException(
        node.path() + " is not wired to the supervisor external interrupt (9) of the boot hart");
  }
}
