package dev.renga.devfs;

/**
 * Where a stacked device, such as a partition, lies on another disk.
 *
 * @param disk a handle from devfs, which stays open while the stacked device is published
 * @param offset where the stacked device's first byte is, a multiple of that disk's block size
 */
public record BlockWindow(BlockHandle disk, long offset) {
  /** Refuses a negative offset. */
  public BlockWindow {
    if (offset < 0) {
      throw new IllegalArgumentException("negative offset " + offset);
    }
  }
}
