package dev.renga.cache;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A device as blocks of one size. A block that is changed outside a transaction becomes dirty when
 * it is released, and is written soon after.
 *
 * <p>Thread-safe. All holders of a block share its bytes, so keeping readers from a change that is
 * half made is the file system's job.
 */
@ProviderType
public interface BlockCache extends BlockSource, Closeable {
  /** The bytes in a block. */
  int blockSize();

  /** The number of whole blocks on the device. */
  long blockCount() throws IOException;

  /**
   * Takes a block to read.
   *
   * @throws IOException that names the block, if it is out of range or cannot be read
   */
  Block get(long number) throws IOException;

  /**
   * Starts to read a run of blocks in the background. It is a hint: what is out of range,
   * unreadable or beyond a quarter of the budget is left out.
   */
  void prefetch(long first, int count);

  /** Starts a transaction. */
  Transaction begin();

  /**
   * Forgets a run of blocks along with their unwritten changes, as when a file is deleted.
   *
   * @throws IllegalStateException if one is held or in an open transaction; none is then forgotten
   */
  void discard(long first, long count) throws IOException;

  /**
   * Makes every released or committed change durable.
   *
   * @throws IOException that names the first blocks that failed. They stay dirty
   */
  void sync() throws IOException;

  /** As {@link #sync()}, for a run of blocks. */
  void sync(long first, long count) throws IOException;

  /** A line for each hold that has not been released, with its block and its holder. */
  List<String> holds();

  /**
   * Aborts the open transactions, syncs, logs the {@link #holds} and frees the memory. A second
   * call does nothing.
   *
   * @throws IOException if the sync failed. The cache is closed all the same, so call {@link #sync}
   *     first if another try could help
   */
  @Override
  void close() throws IOException;
}
