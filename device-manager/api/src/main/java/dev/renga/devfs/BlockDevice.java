package dev.renga.devfs;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A disk. Devfs checks bounds and does the work of unaligned access, so every offset and length
 * here is in bytes, a multiple of the block size, and inside the disk.
 */
@ConsumerType
public interface BlockDevice extends Device {
  /** The size of a logical block: a power of two, which never changes. */
  int blockSize();

  /** The disk's present size in bytes, a multiple of the block size; 0 if there is no medium. */
  long size();

  /** Whether the disk refuses writes. */
  boolean isReadOnly();

  /** Fills the buffer from its position to its limit, and leaves the position at the limit. */
  void read(long offset, ByteBuffer into) throws IOException;

  /** Writes the buffer from its position to its limit, and leaves the position at the limit. */
  void write(long offset, ByteBuffer from) throws IOException;

  /** Makes every completed write durable. */
  void flush() throws IOException;
}
