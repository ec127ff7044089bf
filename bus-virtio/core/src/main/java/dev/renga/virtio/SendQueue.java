package dev.renga.virtio;

import dev.renga.driver.Action;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A queue of buffers for the device to read, to which it gives no answer. It has no time-out, since
 * the other end may be slow. An orderly detach or a suspend gives the device half a second to take
 * what is left. Thread-safe.
 */
@ProviderType
public interface SendQueue {
  /**
   * Copies what fits into one free buffer and sends that, without waiting.
   *
   * @return the number of bytes; 0 if no buffer is free yet
   */
  int write(ByteBuffer from) throws IOException;

  /**
   * Runs the callback when it is worth asking again after a {@link #write} that took nothing. Give
   * it before the device starts.
   */
  void onReady(Action callback);
}
