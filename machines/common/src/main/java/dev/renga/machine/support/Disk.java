package dev.renga.machine.support;

import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Optional;

/**
 * One drive of a machine.
 *
 * @param number its place among the drives, from 0
 * @param image empty for a drive with no medium, which is read-only
 */
public record Disk(int number, int blockSize, boolean readOnly, Optional<Image> image) {
  /**
   * A checked image file.
   *
   * @param file an absolute path
   * @param channel holds the lock. An interrupt closes it, so no client's thread may use it
   */
  public record Image(Path file, long size, FileChannel channel) {}

  /** What the drive answers when it is asked for its id. */
  public String serial() {
    return "renga-disk" + number;
  }
}
