package dev.renga.devfs;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A stream of bytes. It never waits for outside events: it returns 0, and devfs does the waiting,
 * so that a blocked reader cannot hold up a change of driver.
 */
@ConsumerType
public interface CharDevice extends Device {
  /**
   * Reads what is there into a buffer that has room.
   *
   * @return the number of bytes; 0 if there are none yet; -1 at the end of the stream
   */
  default int read(ByteBuffer into) throws IOException {
    throw new IOException("the device cannot be read");
  }

  /**
   * Writes what fits, from a buffer that is not empty.
   *
   * @return the number of bytes; 0 if there is no room yet
   */
  default int write(ByteBuffer from) throws IOException {
    throw new IOException("the device cannot be written");
  }

  /**
   * Called once, on publishing. A device that has returned 0 runs {@code wake}, from any thread,
   * when it is worth asking again.
   */
  default void onReady(Runnable wake) {}

  /** Consumes a buffer unread and returns its length: a {@link #write} that keeps nothing. */
  static int discard(ByteBuffer from) {
    int count = from.remaining();
    from.position(from.limit());
    return count;
  }
}
