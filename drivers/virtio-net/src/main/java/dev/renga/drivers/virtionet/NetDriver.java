package dev.renga.drivers.virtionet;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.VirtioMatch;
import java.io.IOException;
import org.osgi.service.component.annotations.Component;

/** {@code /dev/net/virtio/N}: the network device of virtio 1.2, section 5.1, with no offloads. */
@Component
@VirtioMatch(driver = "virtio-net", deviceId = 1)
public final class NetDriver implements Driver {
  @Override
  public void attach(DriverContext context) throws IOException {
    VirtioDevice device = VirtioDevice.open(context, Card.F_MAC | Card.F_STATUS);
    context.publish("net/virtio/#", new Card(context, device));
    device.start();
  }
}
