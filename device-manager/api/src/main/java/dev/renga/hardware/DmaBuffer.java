package dev.renga.hardware;

import java.nio.ByteBuffer;
import org.osgi.annotation.versioning.ConsumerType;

/** Memory shared with a device. */
@ConsumerType
public interface DmaBuffer extends AutoCloseable {
  /** The first byte's address, as the device sees it. */
  long address();

  /**
   * The memory: always the same direct, little-endian buffer, whose capacity is the size asked for.
   * Threads that share it use absolute access. It stays mapped until it is closed, even if the bus
   * that gave it has gone: the client of a block queue may still hold it.
   */
  ByteBuffer bytes();

  /** Frees the memory, which the device must be done with. A second call does nothing. */
  @Override
  void close();
}
