package dev.renga.virtio;

import dev.renga.driver.Action;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A queue that is kept stocked with buffers for the device to fill. It has no time-out, since a
 * device may have nothing to say. Thread-safe.
 */
@ProviderType
public interface ReceiveQueue {
  /**
   * Copies from the oldest filled buffer, and from that one alone, without waiting. What does not
   * fit is left for the next call. Once read, the buffer goes back to the device.
   *
   * @return the number of bytes; 0 if there are none yet
   */
  int read(ByteBuffer into) throws IOException;

  /**
   * Runs the callback when it is worth asking again after a {@link #read} that found nothing. Give
   * it before the device starts.
   */
  void onReady(Action callback);
}
