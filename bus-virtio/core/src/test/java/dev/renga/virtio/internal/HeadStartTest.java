package dev.renga.virtio.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;

class HeadStartTest {
  private static final long PROMPT = 1_000;
  private static final long SLOW = 50_000;

  private final HeadStart headStart = new HeadStart(this::ring, this::now);
  private long now;
  private long ringNanos = PROMPT;
  private int rings;

  private long now() {
    return now;
  }

  private void ring() {
    rings++;
    now += ringNanos;
  }

  /** Finishes lone chains, each answered after this time, and counts the early notifications. */
  private int finish(int chains, long answerNanos) throws IOException {
    rings = 0;
    for (int i = 0; i < chains; i++) {
      headStart.finished();
      now += answerNanos;
      headStart.kicking();
    }
    return rings;
  }

  @Test
  void aPromptClientGetsOneFromItsSecondChainOn() throws IOException {
    headStart.kicking();
    assertThat(finish(1, PROMPT)).isZero();
    assertThat(finish(100, PROMPT)).isEqualTo(100);
  }

  @Test
  void oneGivenWhileTheDeviceWorksIsRepeatedOnlyAfterALongChain() throws IOException {
    assertThat(headStart.isEager()).isFalse();
    finish(5, PROMPT);
    assertThat(headStart.isEager()).isTrue();
    headStart.taken();
    assertThat(headStart.isEager()).isFalse();
    assertThat(finish(1, PROMPT)).isZero();

    headStart.taken();
    now += SLOW;
    assertThat(finish(1, PROMPT)).isEqualTo(1);
  }

  @Test
  void aClientThatSlowsDownWastesOneNotification() throws IOException {
    finish(5, PROMPT);
    assertThat(finish(100, SLOW)).isEqualTo(1);
  }

  @Test
  void aClientThatKicksTwiceForOneChainIsNotExpected() throws IOException {
    finish(5, PROMPT);
    headStart.kicking();
    assertThat(finish(1, PROMPT)).isZero();
  }

  @Test
  void oneDearNotificationStopsNothing() throws IOException {
    finish(5, PROMPT);
    ringNanos = SLOW;
    finish(1, PROMPT);
    ringNanos = PROMPT;
    assertThat(finish(100, PROMPT)).isEqualTo(100);
  }

  @Test
  void dearNotificationsAreRareUntilTheyAreCheapAgain() throws IOException {
    ringNanos = SLOW;
    assertThat(finish(1000, PROMPT)).isBetween(1, 20);

    ringNanos = PROMPT;
    finish(100, PROMPT);
    assertThat(finish(100, PROMPT)).isEqualTo(100);
  }
}
