package dev.renga.virtio;

import dev.renga.driver.Action;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DeviceGoneException;
import java.io.IOException;
import org.osgi.annotation.versioning.ProviderType;

/**
 * One driver's use of a virtio device. During its attach, a driver {@linkplain #open opens} the
 * device, makes its queues, gives its callbacks and then {@linkplain #start starts} it, all on one
 * thread. The other methods are thread-safe.
 *
 * <p>There is nothing to close: a detach fails the pending requests, resets the device and frees
 * the queues. A device that stalls, lies, asks for a reset or vanishes fails the node. From then on
 * every call throws that reason, as a {@link DeviceGoneException} if the device has vanished or the
 * driver is detached.
 *
 * <p>Callbacks are the node's interrupt handler: they run one at a time, under the time limit, and
 * pause during suspend. One that throws or hangs fails this node and no other.
 */
@ProviderType
public interface VirtioDevice {
  /**
   * Resets the node's device and negotiates its features.
   *
   * @param features a mask of the device type's features that the driver understands. Bits 24 to 40
   *     concern rings and transports, and are the bus's to choose
   * @throws UnusableDeviceException if the device refuses the features
   */
  static VirtioDevice open(DriverContext context, long features) throws IOException {
    return context.bus(Opener.class).open(context, features);
  }

  /** Whether every feature in the mask was negotiated. */
  boolean has(long features);

  /** Whether the device predates virtio 1.0, which changes the layout of some requests. */
  boolean isLegacy();

  /**
   * Reads an unsigned field of the device's configuration, never torn by a concurrent change.
   *
   * @param width the field's size in bytes: 1, 2, 4 or 8
   */
  long readConfig(int offset, int width) throws IOException;

  /** Writes a field of the device's configuration, of 1, 2, 4 or 8 bytes. */
  void writeConfig(int offset, int width, long value) throws IOException;

  /** Runs the callback whenever the started device says that its configuration has changed. */
  void onConfigChange(Action callback);

  /**
   * Sets up a bare queue, over memory that the driver manages. A small device may give less than is
   * asked for: see {@link Virtqueue#capacity} and {@link Virtqueue#maxSegments}.
   *
   * @param chains how many chains the driver would like to have in flight
   * @param segments how many buffers it would like in one chain
   * @throws UnusableDeviceException if the device has no such queue
   */
  Virtqueue queue(int index, int chains, int segments) throws IOException;

  /** Sets up a queue for several users, who batch and poll or block; see {@link #queue}. */
  SharedQueue sharedQueue(int index, int chains, int segments) throws IOException;

  /**
   * Sets up a queue of requests that the device answers promptly; see {@link #queue}.
   *
   * @param bytes the DMA memory that each request gets
   */
  RequestQueue requestQueue(int index, int requests, int segments, int bytes) throws IOException;

  /**
   * Sets up a queue of buffers that the device fills when it has something; see {@link #queue}.
   *
   * @param bytes the size of each buffer
   */
  ReceiveQueue receiveQueue(int index, int buffers, int bytes) throws IOException;

  /**
   * Sets up a queue of buffers that the device reads when it can; see {@link #queue}.
   *
   * @param headerBytes how many zero bytes go ahead of each buffer, in a descriptor of their own
   * @param bytes the size of each buffer
   */
  SendQueue sendQueue(int index, int buffers, int headerBytes, int bytes) throws IOException;

  /** Lets the device run. No queue or callback can be added afterwards. */
  void start() throws IOException;

  /** The bus interface of a virtio node. Drivers call {@link VirtioDevice#open} instead. */
  @ProviderType
  interface Opener {
    /** See {@link VirtioDevice#open}. */
    VirtioDevice open(DriverContext context, long features) throws IOException;
  }
}
