package dev.renga.drivers.riscvintc.internal;

import dev.renga.driver.DeclinedException;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtMatch;
import dev.renga.fdt.FdtNode;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.Machine;
import java.util.Optional;
import org.osgi.service.component.annotations.Component;

/** The root of the interrupt tree: the boot hart's local interrupts are the machine's CPU lines. */
@Component
@FdtMatch(driver = "riscv-intc", compatible = "riscv,cpu-intc")
public final class RiscvIntcDriver implements Driver {
  @Override
  public void attach(DriverContext context) throws DeclinedException, UnusableDeviceException {
    FdtNode node = context.bus(FdtNode.class);
    Optional<String> bootHart = node.tree().bootCpu().map(FdtNode::path);
    if (!node.parent().map(FdtNode::path).equals(bootHart)) {
      throw new DeclinedException("only the boot hart takes interrupts");
    }
    Machine.Hardware hardware =
        context
            .require(Machine.class)
            .hardware()
            .orElseThrow(() -> new DeclinedException("the machine has no hardware"));
    context.offer(InterruptController.class, hardware.cpuInterrupts());
  }
}
