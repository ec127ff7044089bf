package dev.renga.virtio.transport;

import java.io.IOException;
import java.time.Duration;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The way to one virtio device. It moves values and keeps no policy: the bus does the handshake and
 * checks the answers. Calls that reach the device come one at a time, except that {@link
 * #notifyQueue} may come from any thread at any time. None may wait without a bound.
 */
@ConsumerType
public interface Transport {
  /** The alignment of a queue's descriptor area and device area. */
  int QUEUE_ALIGNMENT = 4096;

  /** Whether this is a legacy interface, which has no FEATURES_OK and no generation counter. */
  boolean isLegacy();

  /** Reads the device status. A device that has vanished may give all ones. */
  int status() throws IOException;

  /** Writes the device status. Zero starts a reset, which is over when the status reads zero. */
  void setStatus(int status) throws IOException;

  /** The features that the device offers, less any that the transport cannot carry. */
  long deviceFeatures() throws IOException;

  /** Tells the device which features are accepted. */
  void setDriverFeatures(long features) throws IOException;

  /** The largest size of a queue, or 0 if the device has no such queue. */
  int maxQueueSize(int index) throws IOException;

  /**
   * Gives a queue to the device until the next reset. The three areas follow each other as a legacy
   * interface needs, with an alignment of {@link #QUEUE_ALIGNMENT}.
   *
   * @param size a power of two
   */
  void enableQueue(int index, int size, long descriptorArea, long driverArea, long deviceArea)
      throws IOException;

  /** Tells the device that a queue has new chains. */
  void notifyQueue(int index) throws IOException;

  /** A number that changes when the configuration does. Never asked of a legacy interface. */
  int configGeneration() throws IOException;

  /** Reads 1, 2 or 4 bytes of the device's configuration, little-endian and zero-extended. */
  int readConfig(int offset, int width) throws IOException;

  /** Writes the low 1, 2 or 4 bytes of the value to the device's configuration. */
  void writeConfig(int offset, int width, int value) throws IOException;

  /**
   * How long the device may take over a request or a reset. The default is below the usual time
   * limit of a call into a driver, so that a stall is blamed on the device.
   */
  default Duration timeout() {
    return Duration.ofSeconds(8);
  }
}
