package dev.renga.roster.depot;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * A place that holds bundles which are not installed, such as a repository or a volume. Register
 * one as a service. The roster ranks the rules of its bundles with the rest, and installs a bundle,
 * with the others that it needs, when a node calls for it. Must be thread-safe.
 */
@ConsumerType
public interface Depot {
  /**
   * A service property that names a PID or a factory PID. The roster gets the service only while
   * there is such a configuration, so that a depot which nobody uses loads no class.
   */
  String CONFIGURED_BY = "renga.depot.configured-by";

  /**
   * What is known to be here. The roster asks before any node is probed, whenever the tree settles,
   * and a few times a second. So this must not wait for a network or a device, and must return the
   * same object while nothing has changed.
   */
  Stock stock();

  /**
   * False while the first stock has yet to come, as when it lies on a device that the tree must
   * first bring up. A driver's name in the configuration is not reported as unknown meanwhile.
   */
  default boolean isReady() {
    return true;
  }

  /**
   * Waits, for a bounded time, until {@link #stock} reflects any slow look that it has begun. The
   * tree does not count as settled meanwhile.
   */
  default void settle() throws InterruptedException {}
}
