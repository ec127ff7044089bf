package dev.renga.drivers.syscon;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.fdt.FdtMatch;
import dev.renga.hardware.Registers;
import java.io.IOException;
import org.osgi.service.component.annotations.Component;

/** Offers a block of miscellaneous registers to the nodes that name it, as {@link Registers}. */
@Component
@FdtMatch(driver = "syscon", compatible = "syscon")
public final class SysconDriver implements Driver {
  @Override
  public void attach(DriverContext context) throws IOException {
    context.offer(Registers.class, context.registers(0));
  }
}
