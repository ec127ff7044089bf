package dev.renga.virtio.pci;

import dev.renga.driver.DeclinedException;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.hardware.DmaSpace;
import dev.renga.node.Attributes;
import dev.renga.pci.PciFunction;
import dev.renga.pci.PciMatch;
import dev.renga.virtio.transport.VirtioPort;
import java.io.IOException;
import org.osgi.service.component.annotations.Component;

/** Puts a PCI function on the virtio bus: any modern id, and the transitional ones of 4.1.2.1. */
@Component
@PciMatch(
    driver = "virtio-pci",
    vendorId = 0x1af4,
    filter = "(&(device-id>=" + 0x1040 + ")(device-id<=" + 0x107f + "))")
@PciMatch(driver = "virtio-pci", vendorId = 0x1af4, deviceId = 0x1000)
@PciMatch(driver = "virtio-pci", vendorId = 0x1af4, deviceId = 0x1001)
@PciMatch(driver = "virtio-pci", vendorId = 0x1af4, deviceId = 0x1002)
@PciMatch(driver = "virtio-pci", vendorId = 0x1af4, deviceId = 0x1003)
@PciMatch(driver = "virtio-pci", vendorId = 0x1af4, deviceId = 0x1004)
@PciMatch(driver = "virtio-pci", vendorId = 0x1af4, deviceId = 0x1005)
@PciMatch(driver = "virtio-pci", vendorId = 0x1af4, deviceId = 0x1009)
public final class PciDriver implements Driver {
  private static final int FIRST_MODERN_ID = 0x1040;

  @Override
  public void attach(DriverContext context) throws IOException, DeclinedException {
    PciFunction function = context.bus(PciFunction.class);
    PciTransport transport = new PciTransport(Structures.find(context, function));
    function.enableDma(context);
    VirtioPort port =
        VirtioPort.register(
            context, identity(context.attributes()), transport, context.bus(DmaSpace.class));
    context.interrupt(0, () -> transport.serveInterrupt(port));
  }

  private static VirtioPort.Identity identity(Attributes node) {
    long id = node.integer("device-id").orElseThrow();
    long type =
        id >= FIRST_MODERN_ID ? id - FIRST_MODERN_ID : node.integer("subsystem-id").orElseThrow();
    return new VirtioPort.Identity(
        "pci", (int) type, (int) node.integer("subsystem-vendor-id").orElseThrow());
  }
}
