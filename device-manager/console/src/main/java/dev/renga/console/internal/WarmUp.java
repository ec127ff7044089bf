package dev.renga.console.internal;

import java.io.IOException;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Runs work until the JVM has compiled it. Before that the code is slow, and the compiler takes a
 * core from the work or from the device.
 */
final class WarmUp {
  private static final Duration STEP = Duration.ofMillis(100);
  private static final long MOST_NANOS = Duration.ofSeconds(10).toNanos();

  /** A compilation counts only when it ends, so this is longer than one takes. */
  private static final long CALM_NANOS = Duration.ofSeconds(1).toNanos();

  /** So little compiling is the trickle that never ends. */
  private static final long TRICKLE_MILLIS = 10;

  /**
   * The JVM compiles by counts, and may rest for seconds before the next is reached. The last, for
   * the outermost loop, is {@code Tier4BackEdgeThreshold} in {@code bin/renga}.
   */
  private static final long HOT_TURNS = 450_000;

  /** Work whose turns take longer mostly waits, and would gain nothing. */
  private static final long SLOW_TURN_NANOS = 100_000;

  /** What is to be measured. */
  @FunctionalInterface
  interface Work {
    /** Goes on for a time, and returns the nanoseconds that it really took. */
    long run(Duration time) throws IOException;
  }

  private WarmUp() {}

  /** Returns the nanoseconds that it took. */
  static long untilCompiled(Work work, LongSupplier turns, LongSupplier compilerMillis)
      throws IOException {
    long elapsed = 0;
    long calmSince = 0;
    long millisThen = compilerMillis.getAsLong();
    while (elapsed - calmSince < CALM_NANOS && elapsed < MOST_NANOS) {
      elapsed += work.run(STEP);
      long millis = compilerMillis.getAsLong();
      long turned = turns.getAsLong();
      boolean moreIsDue = turned < HOT_TURNS && elapsed < turned * SLOW_TURN_NANOS;
      if (moreIsDue || millis - millisThen > TRICKLE_MILLIS) {
        millisThen = millis;
        calmSince = elapsed;
      }
    }
    return elapsed;
  }

  /** The milliseconds that this JVM has spent compiling; always 0 if it does not tell. */
  static LongSupplier compiler() {
    CompilationMXBean bean = ManagementFactory.getCompilationMXBean();
    return bean != null && bean.isCompilationTimeMonitoringSupported()
        ? bean::getTotalCompilationTime
        : () -> 0;
  }
}
