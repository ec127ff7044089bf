package dev.renga.manager;

import org.osgi.annotation.versioning.ProviderType;

/**
 * Something that a traced driver did; see {@link DeviceManager#trace}. Later versions may add
 * kinds.
 */
@ProviderType
public interface TraceEvent {
  /** When it happened, by {@link System#nanoTime}. */
  long nanos();

  /** The path of the driver's node. */
  String path();

  /**
   * A register has been read, or is about to be written.
   *
   * @param window the index of the node's window
   * @param width in bytes
   */
  record Access(
      long nanos, String path, boolean write, int window, long offset, int width, long value)
      implements TraceEvent {}

  /**
   * An interrupt handler is about to run.
   *
   * @param index which of the node's interrupts
   */
  record Interrupt(long nanos, String path, int index) implements TraceEvent {}

  /**
   * Devfs hands the driver a request.
   *
   * @param id tells the request from others of this trace
   * @param what the operation and its arguments, for people to read
   */
  record Request(long nanos, String path, long id, String what) implements TraceEvent {}

  /**
   * The driver has finished a request.
   *
   * @param outcome the result or the error, for people to read
   */
  record Done(long nanos, String path, long id, boolean failed, String outcome)
      implements TraceEvent {}
}
