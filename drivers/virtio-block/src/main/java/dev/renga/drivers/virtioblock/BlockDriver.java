package dev.renga.drivers.virtioblock;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.VirtioMatch;
import java.io.IOException;
import org.osgi.service.component.annotations.Component;

/** {@code /dev/disk/virtio/N/raw}: the block device of virtio 1.2, section 5.2. */
@Component
@VirtioMatch(driver = "virtio-block", deviceId = 2)
public final class BlockDriver implements Driver {
  @Override
  public void attach(DriverContext context) throws IOException {
    VirtioDevice device = VirtioDevice.open(context, Limits.FEATURES);
    Disk disk = new Disk(context, device);
    device.onConfigChange(disk::readCapacity);
    device.start();
    disk.readCapacity(); // Only a started device reports changes, so none can be missed now.
    context.onFlush(disk::flush);
    context.publish("disk/virtio/#/raw", disk);
  }
}
