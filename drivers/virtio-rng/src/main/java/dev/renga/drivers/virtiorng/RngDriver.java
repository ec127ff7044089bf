package dev.renga.drivers.virtiorng;

import dev.renga.devfs.CharDevice;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.virtio.ReceiveQueue;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.VirtioMatch;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.osgi.service.component.annotations.Component;

/**
 * {@code /dev/random/virtio/N}: the entropy device of virtio 1.2, section 5.4. The host may ration
 * its entropy, so a slow device makes readers wait and is no fault.
 */
@Component
@VirtioMatch(driver = "virtio-rng", deviceId = 4)
public final class RngDriver implements Driver {
  private static final int BUFFERS = 2;
  private static final int BUFFER_BYTES = 4096;

  @Override
  public void attach(DriverContext context) throws IOException {
    VirtioDevice device = VirtioDevice.open(context, 0);
    context.publish("random/virtio/#", new Source(device.receiveQueue(0, BUFFERS, BUFFER_BYTES)));
    device.start();
  }

  private record Source(ReceiveQueue entropy) implements CharDevice {
    @Override
    public int read(ByteBuffer into) throws IOException {
      return entropy.read(into);
    }

    @Override
    public void onReady(Runnable wake) {
      entropy.onReady(wake::run);
    }
  }
}
