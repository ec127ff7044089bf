package dev.renga.machine.sim.internal;

import java.nio.ByteBuffer;

/** What one type of virtio device adds to the transport and the rings. Thread-safe. */
interface Model {
  /** The device id (chapter 5). */
  int id();

  /** The feature bits of this type of device that it offers. */
  default long features() {
    return 0;
  }

  default int queues() {
    return 1;
  }

  /** The configuration space as it is now. */
  default ByteBuffer config() {
    return ByteBuffer.allocate(0);
  }

  /** Takes one byte that the driver wrote to the configuration space. */
  default void configure(int offset, int value) throws DriverMistake {
    throw new DriverMistake("the configuration space is read-only");
  }

  /** Whether the device has a use for a buffer of this queue now. */
  default boolean wants(int queue) {
    return true;
  }

  /** Whether the order of requests means nothing, and each can be served as soon as it comes. */
  default boolean mayReorder() {
    return true;
  }

  /**
   * Serves a request, on the device's own thread.
   *
   * @param features what the driver accepted
   */
  void serve(int queue, Chain request, long features) throws DriverMistake;

  /** Forgets all that a reset clears. No request is being served. */
  default void reset() {}

  /** The flush requests served. */
  default long flushes() {
    return 0;
  }
}
