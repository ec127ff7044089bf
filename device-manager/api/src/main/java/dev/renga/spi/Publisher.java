package dev.renga.spi;

import dev.renga.devfs.Device;
import dev.renga.devfs.Publication;
import dev.renga.roster.Registration;
import java.time.Duration;
import java.util.Comparator;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Devfs as the device manager sees it. Thread-safe. Only {@link Binding#drain} and {@link
 * Binding#deviceStopped} block.
 */
@ProviderType
public interface Publisher {
  /**
   * Reserves a path for a driver's device, which clients see after {@link Binding#open}. It calls
   * the device, so it is for the driver's thread.
   *
   * @throws IllegalArgumentException if the path is malformed or taken
   */
  Binding bind(Owner owner, String path, Device device);

  /** Numbers the open entries that have no number yet, in the given order of their nodes' paths. */
  void assignNumbers(Comparator<String> treeOrder);

  /**
   * Gives up on successors for the retired entries of these nodes: handles find the device gone.
   */
  void dropRetired(Predicate<String> nodePaths);

  /** Tells the watcher of every block device, present and to come, until the result is closed. */
  Registration watchDisks(DiskWatcher watcher);

  /**
   * Hears of block devices, in order and under devfs's lock: it must neither wait nor call back.
   */
  @ConsumerType
  interface DiskWatcher {
    /**
     * A driver or a service has begun to serve the entry.
     *
     * @param node the driver's node, or empty for a plain service
     */
    void shown(String path, String publisher, String node);

    /** The tenure that was last shown at this path has ended. */
    void ended(String path);
  }

  /**
   * Who publishes.
   *
   * @param timeLimit how long one call into the device may take
   * @param onFault hears of a call that threw what it should not, or took too long
   * @param trace hears of requests; null for a device that is on no node
   */
  record Owner(
      String driver,
      String node,
      Duration timeLimit,
      Consumer<Throwable> onFault,
      @Nullable RequestTrace trace) {
    /** An owner whose requests are never traced. */
    public Owner(String driver, String node, Duration timeLimit, Consumer<Throwable> onFault) {
      this(driver, node, timeLimit, onFault, null);
    }
  }

  /** One driver's tenure of an entry. */
  @ProviderType
  interface Binding extends Publication {
    /** Lets calls in: at first, or after {@link #hold}. It succeeds a retired entry of its node. */
    void open();

    /** Makes new calls wait. */
    void hold();

    /** Waits for the calls in flight, and says whether they ended in time. */
    boolean drain(Duration timeout) throws InterruptedException;

    /** Ends the tenure of a held binding, and keeps its handles waiting for a successor. */
    void retire(String reason);

    /** Ends the tenure at once: calls fail from now on. One that never opened affects no handle. */
    void revoke(String reason);

    /**
     * Says, after the tenure has ended, that the device has been reset. Only now do queued requests
     * that it never finished fail.
     *
     * @param certainly false if it may still write to their buffers, which are then never freed
     */
    void deviceStopped(boolean certainly);
  }
}
