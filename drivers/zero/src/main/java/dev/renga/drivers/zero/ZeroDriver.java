package dev.renga.drivers.zero;

import dev.renga.devfs.CharDevice;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.Match;
import java.nio.ByteBuffer;
import org.osgi.service.component.annotations.Component;

/** {@code /dev/zero}: swallows what is written, and reads as zeros without end. */
@Component
@Match(driver = "zero", bus = "root")
public final class ZeroDriver implements Driver {
  @Override
  public void attach(DriverContext context) {
    context.publish("zero", new Zeros());
  }

  private static final class Zeros implements CharDevice {
    private static final byte[] ZEROS = new byte[1 << 16];

    @Override
    public int read(ByteBuffer into) {
      int count = Math.min(into.remaining(), ZEROS.length);
      into.put(ZEROS, 0, count);
      return count;
    }

    @Override
    public int write(ByteBuffer from) {
      return CharDevice.discard(from);
    }
  }
}
