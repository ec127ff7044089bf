package dev.renga.devfs;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.function.LongConsumer;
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

  /**
   * Called once, on publishing. A disk whose size changes tells {@code resized}, from any thread,
   * so that listings show it at once. Handles ask {@link #size} in any case.
   */
  default void onResize(LongConsumer resized) {}

  /**
   * Tells this disk from another that may come to have its path. When a driver is replaced, handles
   * carry on only with a disk of the same identity, and otherwise find theirs gone. Called once, on
   * publishing.
   */
  default String identity() {
    return "";
  }

  /** Whether the disk does this by itself. The answer never changes. */
  default boolean supports(BlockFeature feature) {
    return false;
  }

  /** Gives up a range, whose contents are undefined from then on. By default it does nothing. */
  default void discard(long offset, long length) throws IOException {}

  /**
   * Makes a range read as zeros. By default it writes them.
   *
   * @param mayDiscard whether the disk may take the range's space back
   */
  default void writeZeroes(long offset, long length, boolean mayDiscard) throws IOException {
    int most = (int) Math.min(length, Math.max(blockSize(), 128 << 10));
    ByteBuffer zeros = ByteBuffer.allocate(most).asReadOnlyBuffer();
    for (long done = 0; done < length; done += most) {
      write(offset + done, zeros.clear().limit((int) Math.min(most, length - done)));
    }
  }

  /**
   * Opens a direct way to the device for one {@link BlockQueue}. Without one, which is the default,
   * devfs serves the queue through the blocking calls. A disk with lanes answers {@link #size} and
   * {@link #isReadOnly} without waiting.
   *
   * @param depth the number of slots
   * @param wake see {@link BlockLane#arm}
   */
  default Optional<BlockLane> openLane(int depth, Runnable wake) throws IOException {
    return Optional.empty();
  }

  /**
   * For a device that is nothing but a stretch of another disk: where it lies. Its queues then go
   * straight to that disk's lanes, checked against this device's size and whether it is read-only.
   * A queue asks for all three once, so publish the device afresh to change any of them.
   */
  default Optional<BlockWindow> window() {
    return Optional.empty();
  }
}
