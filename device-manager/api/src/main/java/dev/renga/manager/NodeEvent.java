package dev.renga.manager;

import java.time.Instant;

/**
 * Something that happened to a node.
 *
 * @param sequence counts the events from 1, with no gaps
 * @param driver the driver concerned, or empty
 * @param reason the cause, or empty
 */
public record NodeEvent(
    long sequence, Instant time, Kind kind, String path, String driver, String reason) {
  /**
   * Where Event Admin is present, each event is also posted to this topic followed by the kind's
   * name, with the properties {@code sequence}, {@code timestamp}, {@code path}, {@code driver} and
   * {@code reason}.
   */
  public static final String TOPIC_PREFIX = "dev/renga/node/";

  /** The kinds of event. Later versions may add more. */
  public enum Kind {
    ADDED,
    REMOVED,
    ATTACHED,
    DETACHED,
    DECLINED,
    WAITING,
    FAILED,
    SUSPENDED,
    RESUMED
  }
}
