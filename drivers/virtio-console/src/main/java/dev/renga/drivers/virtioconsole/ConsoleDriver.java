package dev.renga.drivers.virtioconsole;

import dev.renga.devfs.Publication;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.virtio.ReceiveQueue;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.VirtioMatch;
import java.io.IOException;
import org.osgi.service.component.annotations.Component;

/** {@code /dev/console/virtio/N}: port 0 of the console device of virtio 1.2, section 5.3. */
@Component
@VirtioMatch(driver = "virtio-console", deviceId = 3)
public final class ConsoleDriver implements Driver {
  private static final int RECEIVEQ = 0;
  private static final int TRANSMITQ = 1;
  private static final int BUFFERS = 16;
  private static final int BUFFER_BYTES = 4096;

  @Override
  public void attach(DriverContext context) throws IOException {
    VirtioDevice device = VirtioDevice.open(context, 0);
    ReceiveQueue in = device.receiveQueue(RECEIVEQ, BUFFERS, BUFFER_BYTES);
    Port port = new Port(in, device.sendQueue(TRANSMITQ, BUFFERS, 0, BUFFER_BYTES));
    // A reset empties the queue, so what nobody has read is handed to the next driver.
    Publication entry = context.publish("console/virtio/#", port);
    entry.inherit().ifPresent(port::restore);
    context.onFlush(() -> entry.bequeath(port.save(2 * BUFFERS * BUFFER_BYTES)));
    device.start();
  }
}
