package dev.renga.driver;

import org.osgi.annotation.versioning.ConsumerType;

/** A piece of driver code that the device manager calls. */
@ConsumerType
@FunctionalInterface
public interface Action {
  /** Does the work. It ends soon if its thread is interrupted. */
  void run() throws Exception;
}
