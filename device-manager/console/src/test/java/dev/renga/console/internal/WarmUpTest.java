package dev.renga.console.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.function.LongUnaryOperator;
import org.junit.jupiter.api.Test;

class WarmUpTest {
  private long millis;
  private long turnsPerMilli = 1;

  /** Takes the compiler's total as a function of the time, both in milliseconds. */
  private Duration warmUp(LongUnaryOperator compiled) throws IOException {
    WarmUp.Work work =
        time -> {
          millis += time.toMillis();
          return time.toNanos();
        };
    return Duration.ofNanos(
        WarmUp.untilCompiled(
            work, () -> millis * turnsPerMilli, () -> compiled.applyAsLong(millis)));
  }

  @Test
  void fastWorkGoesOnUntilItsLoopIsHotThoughTheCompilerRests() throws IOException {
    turnsPerMilli = 100;
    assertThat(warmUp(now -> 0)).hasMillis(5400);
  }

  @Test
  void aTrickleOfCompilingDoesNotProlongIt() throws IOException {
    assertThat(warmUp(now -> 5000 + now / 200)).hasSeconds(1);
  }

  @Test
  void itOutlastsThePausesBetweenCompilations() throws IOException {
    assertThat(warmUp(now -> Math.min(now / 800, 3) * 300)).hasMillis(3400);
  }

  @Test
  void itEndsThoughTheCompilerNeverRests() throws IOException {
    assertThat(warmUp(now -> now)).hasSeconds(10);
  }
}
