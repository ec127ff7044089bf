package dev.renga.driver;

import org.osgi.annotation.versioning.ConsumerType;

/** Serves one interrupt. It may block, and never runs twice at once. */
@ConsumerType
@FunctionalInterface
public interface InterruptHandler {
  /**
   * Acknowledges the device and does what it asked for. The line is masked meanwhile. A handler
   * that throws, passes the time limit or keeps leaving the line asserted fails its node. It may
   * also be called when the device has not interrupted.
   *
   * @return whether this device was the one that interrupted
   */
  boolean handle() throws Exception;
}
