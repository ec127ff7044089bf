package dev.renga.disk;

import java.io.IOException;
import java.util.Map;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The service that keeps mounts under names, by which the {@code fs:} commands reach them.
 * Thread-safe. It waits for the tree to settle, so no driver may call it.
 */
@ProviderType
public interface MountTable {
  /**
   * Mounts what {@link Disks#mount} would. The mount stays the table's: end it by {@link #unmount}.
   *
   * @param name any text without a slash
   * @throws IOException also if the name is taken
   */
  Mount mount(String path, String name) throws IOException;

  /**
   * Closes a mount. An image file that was registered for it is unregistered, unless it is in use.
   *
   * @throws IOException if there is none of that name
   */
  void unmount(String name) throws IOException;

  /** The mounts as they are now, in the order of their names. Does not wait. */
  Map<String, Mount> mounts();
}
