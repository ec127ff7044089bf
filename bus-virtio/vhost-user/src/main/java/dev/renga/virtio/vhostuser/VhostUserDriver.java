package dev.renga.virtio.vhostuser;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.Match;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.linux.Linux;
import java.io.IOException;
import org.osgi.service.component.annotations.Component;

/** Puts the disk of a vhost-user back end on the virtio bus, whenever the back end is there. */
@Component
@Match(driver = "virtio-vhost-user", bus = "vhost-user", filter = "(device-id=2)")
public final class VhostUserDriver implements Driver {
  @Override
  public void attach(DriverContext context) throws IOException {
    Settings settings = Settings.of(context.attributes());
    try {
      Linux.load();
    } catch (IOException e) {
      throw new UnusableDeviceException("vhost-user " + e.getMessage(), e);
    }
    Attendant attendant = context.own(new Attendant(context, settings));
    context.onAbort(attendant::stop);
    // The first try is part of the attach, so that a settled tree shows its outcome.
    attendant.tryToPlug();
    context.thread("back-end", attendant::run);
  }
}
