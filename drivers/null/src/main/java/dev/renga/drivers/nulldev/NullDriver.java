package dev.renga.drivers.nulldev;

import dev.renga.devfs.CharDevice;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.Match;
import java.nio.ByteBuffer;
import org.osgi.service.component.annotations.Component;

/** {@code /dev/null}: swallows what is written, and is always at its end. */
@Component
@Match(driver = "null", bus = "root")
public final class NullDriver implements Driver {
  @Override
  public void attach(DriverContext context) {
    context.publish("null", new Sink());
  }

  private static final class Sink implements CharDevice {
    @Override
    public int read(ByteBuffer into) {
      return -1;
    }

    @Override
    public int write(ByteBuffer from) {
      return CharDevice.discard(from);
    }
  }
}
