package dev.renga.drivers.virtiogpu;

import dev.renga.devfs.Publication;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.VirtioMatch;
import java.io.IOException;
import org.osgi.service.component.annotations.Component;

/** {@code /dev/graphics/N}: one display of the GPU device of virtio 1.2, section 5.7, in 2D. */
@Component
@VirtioMatch(driver = "virtio-gpu", deviceId = 16)
public final class GpuDriver implements Driver {
  @Override
  public void attach(DriverContext context) throws IOException {
    VirtioDevice device = VirtioDevice.open(context, 0);
    Control control = new Control(device);
    device.start();
    Screen screen = new Screen(context, control);
    // The reset between two drivers destroys the picture, so each hands it to the next.
    Publication entry = context.publish("graphics/#", screen);
    screen.show(entry.inherit().orElse(new byte[0]));
    context.onFlush(() -> entry.bequeath(screen.save()));
  }
}
