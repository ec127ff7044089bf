package dev.renga.drivers.virtiogpu;

import dev.renga.devfs.FrameBuffer.Area;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DmaBuffer;
import dev.renga.virtio.RequestQueue;
import dev.renga.virtio.VirtioDevice;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The control queue's 2D commands (5.7.6.8), all on the one resource that the driver uses. */
final class Control {
  private static final int CMD_GET_DISPLAY_INFO = 0x100;
  private static final int CMD_RESOURCE_CREATE_2D = 0x101;
  private static final int CMD_SET_SCANOUT = 0x103;
  private static final int CMD_RESOURCE_FLUSH = 0x104;
  private static final int CMD_TRANSFER_TO_HOST_2D = 0x105;
  private static final int CMD_RESOURCE_ATTACH_BACKING = 0x106;
  private static final int RESP_OK_NODATA = 0x1100;
  private static final int RESP_OK_DISPLAY_INFO = 0x1101;

  private static final int FLAG_FENCE = 1;
  private static final int FORMAT_B8G8R8X8_UNORM = 2;
  private static final int RESOURCE = 1;
  private static final int MAX_SCANOUTS = 16;
  private static final int LONGEST_SIDE = 8192;

  private static final int HEADER_BYTES = 24;
  private static final int DISPLAY_BYTES = 24;
  private static final int RESPONSE_AT = 64;
  private static final int RESPONSE_BYTES = HEADER_BYTES + MAX_SCANOUTS * DISPLAY_BYTES;

  /** A scanout, and the size that it prefers. */
  record Display(int scanout, Area area) {}

  private final RequestQueue queue;
  private long fence;

  Control(VirtioDevice device) throws IOException {
    queue = device.requestQueue(0, 1, 2, RESPONSE_AT + RESPONSE_BYTES);
  }

  /** The first display that is enabled. With none, a driver may pick a size (5.7.5). */
  Display display() throws IOException {
    ByteBuffer modes = send(CMD_GET_DISPLAY_INFO, RESP_OK_DISPLAY_INFO);
    for (int scanout = 0; scanout < MAX_SCANOUTS; scanout++) {
      int at = HEADER_BYTES + scanout * DISPLAY_BYTES;
      int width = modes.getInt(at + 8);
      int height = modes.getInt(at + 12);
      if (modes.getInt(at + 16) == 0) {
        continue;
      }
      if (Math.min(width, height) < 1 || Math.max(width, height) > LONGEST_SIDE) {
        throw new UnusableDeviceException(
            "its display is " + width + "x" + height + "; a side must be 1 to " + LONGEST_SIDE);
      }
      return new Display(scanout, new Area(0, 0, width, height));
    }
    return new Display(0, new Area(0, 0, 1024, 768));
  }

  /** Makes the resource, backs it with the memory and puts it on the display. */
  void scanOut(Display display, DmaBuffer memory) throws IOException {
    int width = display.area().width();
    int height = display.area().height();
    int low = (int) memory.address();
    int high = (int) (memory.address() >>> 32);
    command(CMD_RESOURCE_CREATE_2D, RESOURCE, FORMAT_B8G8R8X8_UNORM, width, height);
    command(CMD_RESOURCE_ATTACH_BACKING, RESOURCE, 1, low, high, memory.bytes().capacity(), 0);
    command(CMD_SET_SCANOUT, 0, 0, width, height, display.scanout(), RESOURCE);
  }

  /** Shows an area whose first pixel is at this offset in the memory. */
  void present(Area area, int offset) throws IOException {
    int x = area.x();
    int y = area.y();
    command(CMD_TRANSFER_TO_HOST_2D, x, y, area.width(), area.height(), offset, 0, RESOURCE, 0);
    command(CMD_RESOURCE_FLUSH, x, y, area.width(), area.height(), RESOURCE, 0);
  }

  private void command(int type, int... fields) throws IOException {
    send(type, RESP_OK_NODATA, fields);
  }

  /** Each command is fenced, or the device might answer before it has done the work (5.7.6.5). */
  private ByteBuffer send(int type, int expected, int... fields) throws IOException {
    int length = expected == RESP_OK_NODATA ? HEADER_BYTES : RESPONSE_BYTES;
    try (RequestQueue.Request request = queue.begin()) {
      ByteBuffer bytes = request.bytes().duplicate().order(ByteOrder.LITTLE_ENDIAN).clear();
      bytes.putInt(type).putInt(FLAG_FENCE).putLong(++fence).putLong(0);
      for (int field : fields) {
        bytes.putInt(field);
      }
      bytes.put(RESPONSE_AT, new byte[length]);
      request.readable(0, bytes.position()).writable(RESPONSE_AT, length).submit().await();
      ByteBuffer response = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
      response.put(0, bytes, RESPONSE_AT, length);
      if (response.getInt(0) != expected) {
        throw new IOException(
            "the GPU answered command 0x%x with 0x%x".formatted(type, response.getInt(0)));
      }
      return response;
    }
  }
}
