package dev.renga.driver;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * A driver's one entry point. Register it as a service, usually with {@code @Component}, and state
 * its rule with {@link Match} or the annotation of its bus.
 *
 * <p>One instance serves all of its nodes, maybe at the same time, so a node's state belongs in
 * objects made by {@link #attach}. There is no detach: what the context gave, it takes back.
 */
@ConsumerType
@FunctionalInterface
public interface Driver {
  /**
   * Takes the node on, within the time limit. Children, devfs entries and driver interfaces appear
   * once this has returned.
   *
   * @throws DeclinedException if the device is not for this driver: the next candidate is tried
   * @throws SupplierMissingException from the context: the node waits, and keeps this driver
   * @throws UnusableDeviceException if the attach failed and another try cannot help
   * @throws Exception if the attach failed: the next candidate is tried, and this one again later
   */
  void attach(DriverContext context) throws Exception;
}
