package dev.renga.hardware;

import java.io.IOException;
import org.osgi.annotation.versioning.ConsumerType;

/** A bus interface: memory that the node's device can reach. Thread-safe. */
@ConsumerType
public interface DmaSpace {
  /**
   * Allocates zeroed, contiguous memory, which the caller owns.
   *
   * @param alignment a power of two that divides the buffer's device address
   * @throws IOException if there is no room
   */
  DmaBuffer allocate(int size, int alignment) throws IOException;

  /** The bytes allocated and not yet freed. */
  long allocatedBytes();
}
