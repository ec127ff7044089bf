package dev.renga.manager.internal;

import dev.renga.driver.InterruptHandler;
import java.time.Duration;

/**
 * Tells an interrupt that nobody acknowledges from one that is merely busy. Both come straight
 * back; but in a storm the handler disowns it, or writes no register and reads what it read before.
 *
 * <p>A handler that writes the wrong register looks, run by run, just like that of a busy device.
 * Once its runs are all alike it is therefore called twice in a row: a cause that was acknowledged
 * is gone at the second call. Only if no call differs for a whole time limit is it a storm.
 *
 * <p>One handler's runs use it, one after another.
 */
final class StormDetector {
  static final int LIMIT = 1000;
  private static final long STRAIGHT_BACK_NANOS = Duration.ofMillis(1).toNanos();

  private final RegisterActivity activity;

  /** Without any, as on a virtio device, what the handler does cannot be seen. */
  private final boolean hasRegisters;

  private final long timeLimitNanos;
  private long writes;
  private long reads;
  private Run last = new Run(0, 0);
  private int futile;
  private int alike;
  private long suspectSince;

  /** Digests of the accesses since the run before, by the handler or by any other thread. */
  private record Run(long reads, long writes) {}

  StormDetector(RegisterActivity activity, boolean hasRegisters, Duration timeLimit) {
    this.activity = activity;
    this.hasRegisters = hasRegisters;
    timeLimitNanos = timeLimit.toNanos();
  }

  /**
   * Runs the handler for one firing, and says whether the line is storming.
   *
   * @param quietNanos how long the line was unmasked before it fired
   */
  boolean serve(InterruptHandler handler, boolean shared, long quietNanos) throws Exception {
    boolean straightBack = quietNanos < STRAIGHT_BACK_NANOS;
    boolean handled = handler.handle();
    Run before = last;
    last = endRun();
    boolean changedNothing = hasRegisters && last.writes == 0 && last.reads == before.reads;
    futile = (handled ? changedNothing : !shared) ? count(futile, straightBack) : 0;
    // A handler that reads nothing shows nothing of its device, however often it is called.
    alike = handled && last.reads != 0 && last.equals(before) ? count(alike, straightBack) : 0;
    if (alike >= LIMIT) {
      boolean handledAgain = handler.handle();
      alike = endRun().equals(last) && handledAgain ? alike : 0;
    }
    if (alike < LIMIT) {
      suspectSince = System.nanoTime();
      return futile >= LIMIT;
    }
    return futile >= LIMIT || System.nanoTime() - suspectSince >= timeLimitNanos;
  }

  /** A busy host delays some rounds of a true storm, so one slow round does not acquit. */
  private static int count(int rounds, boolean straightBack) {
    return straightBack ? Math.min(rounds + 1, 2 * LIMIT) : Math.max(0, rounds - 1);
  }

  private Run endRun() {
    Run run = new Run(activity.reads() - reads, activity.writes() - writes);
    reads += run.reads;
    writes += run.writes;
    return run;
  }
}
