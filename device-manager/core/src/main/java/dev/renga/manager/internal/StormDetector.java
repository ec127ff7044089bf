package dev.renga.manager.internal;

import java.time.Duration;

/**
 * Tells an interrupt that nobody acknowledges from one that is merely busy. Both come straight
 * back; but in a storm the handler disowns it, or writes no register and reads what it read before.
 * One handler's runs use it, one after another.
 */
final class StormDetector {
  static final int LIMIT = 1000;

  private static final long STRAIGHT_BACK_NANOS = Duration.ofMillis(1).toNanos();

  private final RegisterActivity activity;

  /** Without any, as on a virtio device, what the handler does cannot be seen. */
  private final boolean hasRegisters;

  private long writes;
  private long reads;
  private long lastReads;
  private int futile;

  StormDetector(RegisterActivity activity, boolean hasRegisters) {
    this.hasRegisters = hasRegisters;
    this.activity = activity;
  }

  /**
   * Takes in one run of the handler.
   *
   * @param quietNanos how long the line was unmasked before it fired
   */
  boolean isStorm(boolean handled, boolean shared, long quietNanos) {
    long readsNow = activity.reads() - reads;
    boolean changedNothing = hasRegisters && activity.writes() == writes && readsNow == lastReads;
    writes = activity.writes();
    reads += readsNow;
    lastReads = readsNow;
    if (handled ? !changedNothing : shared) {
      futile = 0;
    } else if (quietNanos < STRAIGHT_BACK_NANOS) {
      futile++;
    } else {
      // A busy host delays some rounds of a true storm, so one slow round does not acquit.
      futile = Math.max(0, futile - 1);
    }
    return futile >= LIMIT;
  }
}
