package dev.renga.devfs;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import org.osgi.annotation.versioning.ProviderType;

/**
 * An open disk, read and written at any offset and length. Thread-safe. A read is short only at the
 * end of the disk. A write that would pass the end writes nothing and throws {@link IOException},
 * as do a write to a read-only disk and {@link #truncate}.
 */
@ProviderType
public interface BlockHandle extends SeekableByteChannel {
  /** The size of a logical block. Access in whole blocks is fastest. */
  int blockSize() throws IOException;

  /** Whether the disk refuses writes. */
  boolean isReadOnly() throws IOException;

  /** Reads at an offset, leaving the handle's position alone. Returns -1 at or past the end. */
  int read(ByteBuffer into, long offset) throws IOException;

  /** Writes at an offset, leaving the handle's position alone. */
  int write(ByteBuffer from, long offset) throws IOException;

  /** Makes every completed write durable. */
  void flush() throws IOException;

  /** Whether the disk does this by itself. */
  boolean supports(BlockFeature feature) throws IOException;

  /**
   * Gives up the whole blocks within a range. Their contents are undefined until they are written.
   * It is refused where a write would be.
   */
  void discard(long offset, long length) throws IOException;

  /**
   * Makes a range read as zeros. It is refused where a write would be.
   *
   * @param mayDiscard whether the disk may take the range's space back
   */
  void writeZeroes(long offset, long length, boolean mayDiscard) throws IOException;

  /**
   * Opens a batched queue. It is a handle of its own, which closing this one leaves open.
   *
   * @param depth the number of slots, up to {@link BlockQueue#MAX_DEPTH}
   * @param bufferSize the bytes of each slot's buffer, in whole blocks; all together up to {@link
   *     BlockQueue#MAX_BYTES}
   * @throws IllegalArgumentException if either is not so
   */
  BlockQueue openQueue(int depth, int bufferSize) throws IOException;

  @Override
  void close();
}
