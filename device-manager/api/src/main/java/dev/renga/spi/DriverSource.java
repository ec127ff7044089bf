package dev.renga.spi;

import dev.renga.driver.Driver;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.node.Attributes;
import dev.renga.roster.Candidate;
import dev.renga.roster.Provider;
import dev.renga.roster.Registration;
import dev.renga.roster.Roster;
import dev.renga.roster.Rule;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The roster as the device manager sees it. The service is registered only once the configuration
 * and the first scan of bundles are in. Thread-safe.
 */
@ProviderType
public interface DriverSource {
  /** As {@link Roster#candidates}. It never blocks: the manager's own thread calls it. */
  List<Candidate> candidates(Attributes node);

  /**
   * Starts a usable candidate's bundle and gets its driver. It blocks while that bundle is being
   * updated or refreshed.
   *
   * @throws UnusableDeviceException if another try cannot help, as when the bundle does not resolve
   * @throws IOException if it failed otherwise. If that is because the candidate is out of date,
   *     {@link #candidates} has already stopped giving it
   */
  Lease load(Candidate candidate) throws IOException;

  /** Notes that the candidate attached to a node. Never blocks. */
  void attached(Candidate candidate, String nodePath);

  /** Notes that the candidate failed on a node and has no retry left. Never blocks. */
  void gaveUp(Candidate candidate, String nodePath, String reason);

  /**
   * Called off the manager's thread whenever it has run out of work, before devfs gives up on the
   * successors of held entries. Returns when the source has no work left either: failed updates are
   * rolled back, working versions kept, and bundles with no lease stopped. Any change has then been
   * told to the listener.
   *
   * @param rescan whether someone waits to settle, so that folders and configuration are read now
   */
  void settle(boolean rescan) throws InterruptedException;

  /** Starts telling the listener of changes. */
  Registration listen(Listener listener);

  /** A loaded driver. Its bundle is not stopped for being idle while a lease is open. */
  @ProviderType
  interface Lease extends AutoCloseable {
    /** The driver. */
    Driver driver();

    /** Turns false before {@link Listener#evict} is called for its provider. Never blocks. */
    boolean isValid();

    /**
     * Lets go of the driver. It may run the component's code, so it is called off the manager's
     * thread.
     */
    @Override
    void close();
  }

  /** The manager's ear. */
  @ProviderType
  interface Listener {
    /** The candidates of nodes that these rules match may have changed. Never blocks. */
    void changed(Collection<Rule> rules);

    /**
     * The provider's code is about to go. Detaches it everywhere, in order, and returns when that
     * is done or a bounded time has passed. If it is still a usable candidate, it is then loaded
     * again.
     */
    void evict(Provider provider);
  }
}
