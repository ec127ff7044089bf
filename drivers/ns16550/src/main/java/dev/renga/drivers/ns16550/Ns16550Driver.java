package dev.renga.drivers.ns16550;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.fdt.FdtMatch;
import dev.renga.fdt.FdtNode;
import java.io.IOException;
import org.osgi.service.component.annotations.Component;

/** {@code /dev/serial/N}: a UART with the registers of the PC16550D. */
@Component
@FdtMatch(driver = "ns16550", compatible = "ns16550a")
@FdtMatch(driver = "ns16550", compatible = "ns16550")
public final class Ns16550Driver implements Driver {
  @Override
  public void attach(DriverContext context) throws IOException {
    FdtNode node = context.bus(FdtNode.class);
    Uart uart = new Uart(context.registers(0), node);
    context.interrupt(0, uart::interrupted);
    uart.start(node.cell("clock-frequency").orElse(0), node.cell("current-speed").orElse(115_200));
    context.onFlush(uart::drain);
    context.onReset(uart::mute);
    context.publish("serial/#", uart);
  }
}
