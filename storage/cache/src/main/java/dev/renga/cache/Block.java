package dev.renga.cache;

import java.nio.ByteBuffer;
import org.osgi.annotation.versioning.ProviderType;

/** A hold on a block, which stays in memory until it is closed. For one thread at a time. */
@ProviderType
public interface Block extends AutoCloseable {
  /** The block's number. */
  long number();

  /**
   * A new big-endian view of the whole block, read-only unless the block was taken or made
   * writable. It is no copy, and must not be used after {@link #close}.
   */
  ByteBuffer bytes();

  /** Releases the block. A second call does nothing. */
  @Override
  void close();
}
