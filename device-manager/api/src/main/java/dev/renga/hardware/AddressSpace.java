package dev.renga.hardware;

import java.io.IOException;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A bus interface: the addresses that a node's windows lie in. Drivers use {@link Registers}
 * instead. Thread-safe. An access is complete when it returns, and is ordered after the calling
 * thread's earlier writes to DMA memory.
 */
@ConsumerType
public interface AddressSpace {
  /**
   * Reads {@code width} bytes (1, 2, 4 or 8), little-endian and zero-extended.
   *
   * @throws DeviceGoneException if the machine has stopped
   */
  long read(long address, int width) throws IOException;

  /**
   * Writes the low {@code width} bytes (1, 2, 4 or 8) of the value, little-endian.
   *
   * @throws DeviceGoneException if the machine has stopped
   */
  void write(long address, int width, long value) throws IOException;
}
