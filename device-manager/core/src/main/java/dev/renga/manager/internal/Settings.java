package dev.renga.manager.internal;

import dev.renga.driver.Match;
import dev.renga.node.Value;
import dev.renga.roster.Candidate;
import java.time.Duration;
import java.util.Optional;

/**
 * The device manager's limits.
 *
 * @param timeLimit how long one call into a driver may take
 * @param retries how often a failed driver is tried again on a node
 * @param backOff the wait before the first retry; each later one is four times as long
 */
public record Settings(Duration timeLimit, int retries, Duration backOff) {
  /** What holds with no configuration. */
  public static final Settings DEFAULT =
      new Settings(Duration.ofSeconds(10), 3, Duration.ofMillis(100));

  private static final Duration LONGEST_BACK_OFF = Duration.ofSeconds(10);
  private static final long LONGEST_TIME_LIMIT_SECONDS = 3600;

  /** The wait after that many failures. */
  Duration backOffAfter(int failures) {
    Duration wait = backOff.multipliedBy(1L << Math.min(2 * (failures - 1), 20));
    return wait.compareTo(LONGEST_BACK_OFF) < 0 ? wait : LONGEST_BACK_OFF;
  }

  /** The candidate's own time limit, if its rule states a sensible one. */
  Duration timeLimitOf(Candidate candidate) {
    return Optional.ofNullable(candidate.rule().options().get(Match.TIME_LIMIT))
        .flatMap(Value.Unsigned::parse)
        .map(Value.Unsigned::bits)
        .filter(seconds -> seconds > 0 && seconds <= LONGEST_TIME_LIMIT_SECONDS)
        .map(Duration::ofSeconds)
        .orElse(timeLimit);
  }
}
