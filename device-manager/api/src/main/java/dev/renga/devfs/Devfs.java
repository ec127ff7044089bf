package dev.renga.devfs;

import dev.renga.hardware.DeviceGoneException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The service through which clients reach devices. Thread-safe. A path may be given with or without
 * its leading {@code /dev/}.
 *
 * <p>Handles belong to devfs. While a driver is replaced or suspended, calls wait and then carry
 * on. Once the device is gone they throw {@link DeviceGoneException}, for good, and {@code close}
 * still works. A wait ends with {@link InterruptedIOException} if the thread is interrupted.
 */
@ProviderType
public interface Devfs {
  /** Every entry, by path, with numbers in their natural order. */
  List<DevfsEntry> list();

  /** The entry at a path. */
  Optional<DevfsEntry> find(String path);

  /**
   * Opens a character device.
   *
   * @throws NoSuchFileException if there is no such entry
   * @throws IOException if it is of another kind
   */
  CharHandle openChar(String path) throws IOException;

  /**
   * Opens a block device, at position 0.
   *
   * @throws NoSuchFileException if there is no such entry
   * @throws IOException if it is of another kind, or has no medium
   */
  BlockHandle openBlock(String path) throws IOException;

  /**
   * Opens a device through any interface that it implements, such as {@link FrameBuffer}. Devfs
   * need not know the interface, so a bundle can bring a new kind of device.
   *
   * @param type a public interface whose methods all declare {@link IOException}, and take no null
   * @throws NoSuchFileException if there is no such entry
   * @throws IOException if the device does not implement the interface
   */
  <T extends Device> DeviceHandle<T> open(String path, Class<T> type) throws IOException;
}
