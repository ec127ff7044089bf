package dev.renga.devfs;

import java.nio.channels.Channel;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A device that is open through one of its interfaces; see {@link Devfs#open}. Thread-safe.
 *
 * @param <T> the interface
 */
@ProviderType
public interface DeviceHandle<T extends Device> extends Channel {
  /**
   * A stand-in that passes each call to whichever driver serves the path at the time. It is always
   * the same object, and may be kept until the handle is closed.
   */
  T device();

  @Override
  void close();
}
