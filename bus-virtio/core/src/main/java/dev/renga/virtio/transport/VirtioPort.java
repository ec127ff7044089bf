package dev.renga.virtio.transport;

import dev.renga.driver.DriverContext;
import dev.renga.hardware.DmaSpace;
import dev.renga.virtio.internal.Port;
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
    return Port.register(context, identity, transport, dma);
  }

  /** The device has used buffers in some queue. */
  void used();

  /** The device has used buffers in this queue. */
  void used(int queue);

  /** The device's configuration or status has changed. It reads the status from the transport. */
  void configChanged();

  /**
   * What rules match the node by.
   *
   * @param transport the kind of transport, such as {@code mmio}
   * @param deviceId the type of device, unsigned
   * @param vendorId its maker, unsigned
   */
  record Identity(String transport, int deviceId, int vendorId) {}
}
