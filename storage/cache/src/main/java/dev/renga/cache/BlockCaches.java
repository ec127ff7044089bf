package dev.renga.cache;

import dev.renga.devfs.BlockHandle;
import java.io.IOException;
import org.osgi.annotation.versioning.ProviderType;

/** The service that makes caches, which share one memory budget. Thread-safe. */
@ProviderType
public interface BlockCaches {
  /** The configuration's PID. */
  String PID = "renga.cache";

  /** The largest block. */
  int MAX_BLOCK_SIZE = 1 << 20;

  /**
   * Puts a cache over a device. The handle stays the caller's, to close after the cache. Whatever
   * is written to the device past the cache may go unseen.
   *
   * @param blockSize a power of two from 512 to {@link #MAX_BLOCK_SIZE}
   * @param name for listings and errors, such as {@code xfs on /dev/disk/virtio/0/1}
   */
  BlockCache open(BlockHandle device, int blockSize, String name) throws IOException;
}
