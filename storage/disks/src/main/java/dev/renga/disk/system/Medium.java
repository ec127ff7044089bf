package dev.renga.disk.system;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The bytes of a disk or partition, lent to a disk system for one call. Writes are only recorded,
 * up to 64 MiB, and reads show them. A job carries them out later, in order.
 */
@ProviderType
public interface Medium {
  /** The size in bytes. */
  long size();

  /** The device's logical block size. */
  int blockSize();

  /**
   * Reads into a new big-endian buffer, which has an array.
   *
   * @throws IOException also if the range is not all within the medium
   */
  ByteBuffer read(long offset, int length) throws IOException;

  /** Writes what remains in the buffer, at any offset. */
  void write(long offset, ByteBuffer bytes) throws IOException;

  /** Has every earlier write reach the disk before any later one. */
  void flush();
}
