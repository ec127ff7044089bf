package dev.renga.cache;

import java.io.IOException;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Where blocks are taken for changing: a cache, or one of its transactions. Each method throws
 * {@link IOException} if the number is out of range, the device is read-only or fails, or held
 * blocks fill the budget; and {@link IllegalStateException} if another transaction, or someone
 * outside any, is changing the block.
 */
@ProviderType
public interface BlockSource {
  /** Takes a block with its present contents. */
  Block getWritable(long number) throws IOException;

  /** Takes a block filled with zeros, without reading it. */
  Block getEmpty(long number) throws IOException;

  /** Lets the holder of a block change it. Ask the block for its bytes again afterwards. */
  void makeWritable(Block block) throws IOException;
}
