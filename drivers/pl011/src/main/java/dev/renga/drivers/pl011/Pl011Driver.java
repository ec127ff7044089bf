package dev.renga.drivers.pl011;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtMatch;
import dev.renga.fdt.FdtNode;
import java.io.IOException;
import java.util.Optional;
import org.osgi.service.component.annotations.Component;

/** {@code /dev/serial/N}: the PrimeCell UART of Arm's DDI 0183. */
@Component
@FdtMatch(driver = "pl011", compatible = "arm,pl011")
public final class Pl011Driver implements Driver {
  @Override
  public void attach(DriverContext context) throws IOException {
    FdtNode node = context.bus(FdtNode.class);
    Pl011 port = new Pl011(context.registers(0));
    context.interrupt(0, port::interrupted);
    port.start(hertz(node), node.cell("current-speed").orElse(115_200));
    context.onFlush(port::drain);
    context.onReset(port::mute);
    context.publish("serial/#", port);
  }

  /** The rate of UARTCLK, which is the first clock, if it is a fixed one; or else 0. */
  private static long hertz(FdtNode node) throws UnusableDeviceException {
    Optional<FdtNode> clock =
        node.cells("clocks").stream().findFirst().flatMap(node.tree()::byPhandle);
    return clock.isPresent() ? clock.get().cell("clock-frequency").orElse(0) : 0;
  }
}
