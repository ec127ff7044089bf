package dev.renga.manager;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * Register one as a service to hear of nodes. Events come in order, on a thread that is not the
 * device manager's, so a listener may call it, and a slow listener delays only itself. One that
 * falls 100,000 events behind misses some, which shows as a gap in their sequence.
 */
@ConsumerType
@FunctionalInterface
public interface NodeListener {
  /** Hears one event. */
  void nodeChanged(NodeEvent event);
}
