package dev.renga.drivers.virtioinput;

import dev.renga.devfs.InputEvent;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.virtio.ReceiveQueue;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.VirtioMatch;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.osgi.service.component.annotations.Component;

/** {@code /dev/input/KIND/N}: the input device of virtio 1.2, section 5.8. */
@Component
@VirtioMatch(driver = "virtio-input", deviceId = 18)
public final class InputDriver implements Driver {
  private static final int SELECT = 0;
  private static final int SUBSEL = 1;
  private static final int SIZE = 2;
  private static final int BITMAP = 8;
  private static final int CFG_EV_BITS = 0x11;

  private static final int KEY_A = 30;
  private static final int AXES_X_AND_Y = 0b11;

  private static final int EVENT_QUEUE = 0;
  private static final int BUFFERS = 256;

  @Override
  public void attach(DriverContext context) throws IOException {
    VirtioDevice device = VirtioDevice.open(context, 0);
    EventBuffer events = new EventBuffer();
    ReceiveQueue queue = device.receiveQueue(EVENT_QUEUE, BUFFERS, InputEvent.BYTES);
    queue.onReady(() -> drain(queue, events));
    context.publish("input/" + kind(device) + "/#", events);
    device.start();
  }

  private static void drain(ReceiveQueue queue, EventBuffer events) throws IOException {
    ByteBuffer record = ByteBuffer.allocate(InputEvent.BYTES);
    while (queue.read(record.clear()) > 0) {
      if (record.hasRemaining()) {
        throw new IOException("the device sent an event of " + record.position() + " bytes, not 8");
      }
      events.add(InputEvent.readFrom(record.flip()));
    }
  }

  private static String kind(VirtioDevice device) throws IOException {
    device.writeConfig(SELECT, 1, CFG_EV_BITS);
    if (reports(device, InputEvent.KEY, KEY_A / 8, 1 << (KEY_A % 8))) {
      return "keyboard";
    }
    boolean points =
        reports(device, InputEvent.REL, 0, AXES_X_AND_Y)
            || reports(device, InputEvent.ABS, 0, AXES_X_AND_Y);
    return points ? "pointer" : "other";
  }

  /** Whether one byte of the bitmap of an event type's codes has all of these bits. */
  private static boolean reports(VirtioDevice device, int type, int index, int bits)
      throws IOException {
    device.writeConfig(SUBSEL, 1, type);
    return index < device.readConfig(SIZE, 1)
        && (device.readConfig(BITMAP + index, 1) & bits) == bits;
  }
}
