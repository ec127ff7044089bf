package dev.renga.devfs;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.time.Duration;
import org.osgi.annotation.versioning.ProviderType;

/**
 * An open character device. Thread-safe. {@link #read(ByteBuffer)} waits for at least one byte, and
 * {@link #write(ByteBuffer)} until all is written; closing the handle ends either wait.
 */
@ProviderType
public interface CharHandle extends ByteChannel {
  /**
   * Reads what is there, waiting no longer than the timeout for the first byte.
   *
   * @return the number of bytes; 0 if the time ran out; -1 at the end of the stream
   */
  int read(ByteBuffer into, Duration timeout) throws IOException;

  @Override
  void close();
}
