package dev.renga.virtio.transport;

import dev.renga.driver.DriverContext;
import dev.renga.hardware.DmaSpace;
import dev.renga.virtio.internal.Port;
import java.io.IOException;
import java.util.OptionalInt;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A transport's hold on the virtio node that it registered, through which it reports the device's
 * notifications. Thread-safe. No method runs code of the device's driver, or throws for its faults.
 * Acknowledge a notification to the device first, and report it afterwards.
 */
@ProviderType
public interface VirtioPort {
  /**
   * Registers the device as a child of the transport's node, named after its type. Call it once,
   * during the transport's attach. The child goes when the transport is detached, so a transport
   * whose device has vanished need only fail.
   *
   * @param dma memory that the device can reach
   */
  static VirtioPort register(
      DriverContext context, Identity identity, Transport transport, DmaSpace dma) {
    return slot(context).plug(identity, transport, dma);
  }

  /**
   * As {@link #register}, for a transport whose device comes and goes while it stays attached. Call
   * it once, during the transport's attach.
   */
  static Slot slot(DriverContext context) {
    return Port.slot(context);
  }

  /** The device has used buffers in some queue. */
  void used();

  /** The device has used buffers in this queue. */
  void used(int queue);

  /** The device's configuration or status has changed. It reads the status from the transport. */
  void configChanged();

  /** The port of a device in a {@link Slot}. */
  @ProviderType
  interface Removable extends VirtioPort {
    /** Removes the node, whose pending I/O fails, and frees the slot. Does not wait. */
    void unplug();

    /**
     * Makes a queue fit for a device that has lost its state and is to carry on. The chains that
     * were not finished become available again, oldest first, from the used index on. The driver
     * notices nothing. The device must not run meanwhile, and must be notified afterwards.
     *
     * @return the index at which the device is to go on, in both rings; empty if no driver runs the
     *     queue any more
     * @throws IOException if what the device left in the used ring makes no sense
     */
    OptionalInt requeue(int queue) throws IOException;
  }

  /** A place for one device at a time. */
  @ProviderType
  interface Slot {
    /** Registers a device as in {@link #register}, at any time. The slot must be free. */
    Removable plug(Identity identity, Transport transport, DmaSpace dma);
  }

  /**
   * What rules match the node by.
   *
   * @param transport the kind of transport, such as {@code mmio}
   * @param deviceId the type of device, unsigned
   * @param vendorId its maker, unsigned
   */
  record Identity(String transport, int deviceId, int vendorId) {}
}
