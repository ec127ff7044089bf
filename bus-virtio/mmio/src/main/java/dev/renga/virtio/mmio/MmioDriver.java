package dev.renga.virtio.mmio;

import dev.renga.driver.DeclinedException;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.fdt.FdtMatch;
import dev.renga.hardware.DmaSpace;
import dev.renga.virtio.transport.VirtioPort;
import java.io.IOException;
import org.osgi.service.component.annotations.Component;

/** Puts the device in a virtio-mmio slot on the virtio bus. */
@Component
@FdtMatch(driver = "virtio-mmio", compatible = "virtio,mmio")
public final class MmioDriver implements Driver {
  @Override
  public void attach(DriverContext context) throws IOException, DeclinedException {
    MmioTransport transport = new MmioTransport(context.registers(0));
    VirtioPort port =
        VirtioPort.register(context, transport.identify(), transport, context.bus(DmaSpace.class));
    context.interrupt(0, () -> transport.serveInterrupt(port));
  }
}
