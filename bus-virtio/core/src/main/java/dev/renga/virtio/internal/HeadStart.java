package dev.renga.virtio.internal;

import java.io.IOException;
import java.util.function.LongSupplier;

/**
 * Notifies the device ahead of the next chain, for a client that has been answering each lone chain
 * with the next. A device that is another process starts to fall asleep as the chain ends. If its
 * CPU has halted by the time of the real notification, waking it takes longer than a whole request.
 *
 * <p>The best moment is while the device works on the chain, since the client only waits then. If
 * that is not seen, or the chain takes long, the moment is the chain's end.
 *
 * <p>A device must tolerate a notification for nothing. Not thread-safe.
 */
final class HeadStart {
  /** A client that submits within this time of a chain's end is expected to do so again. */
  private static final long PROMPT_NANOS = 10_000;

  /** A notification that takes longer costs more than it saves, so many chains go without. */
  private static final long DEAR_NANOS = 15_000;

  /** A few dear ones only mean that the device's CPU had halted, which is no time to stop. */
  private static final int DEAR_FORGIVEN = 3;

  private static final int REST_AFTER_DEAR = 64;

  /** Tells the device to look at the queue. */
  @FunctionalInterface
  interface Doorbell {
    void ring() throws IOException;
  }

  private final Doorbell doorbell;
  private final LongSupplier clock;
  private boolean expected;
  private boolean timing;
  private boolean rung;
  private long rungAt;
  private long finishedAt;
  private int dearInARow;
  private int resting;

  HeadStart(Doorbell doorbell, LongSupplier clock) {
    this.doorbell = doorbell;
    this.clock = clock;
  }

  /** Whether it is worth finding out if the device has {@link #taken} the chain. */
  boolean isEager() {
    return expected && !rung && resting == 0;
  }

  /** The device is at work on the only chain in the ring. */
  void taken() throws IOException {
    ring(clock.getAsLong());
  }

  /** The only chain in the ring has finished. */
  void finished() throws IOException {
    finishedAt = clock.getAsLong();
    timing = true;
    if (resting > 0) {
      resting--;
    } else if (expected && (!rung || finishedAt - rungAt > PROMPT_NANOS)) {
      ring(finishedAt);
      finishedAt = rungAt;
    }
  }

  /** The client is about to kick. */
  void kicking() {
    expected = timing && clock.getAsLong() - finishedAt < PROMPT_NANOS;
    timing = false;
    rung = false;
  }

  private void ring(long now) throws IOException {
    doorbell.ring();
    rung = true;
    rungAt = clock.getAsLong();
    dearInARow = rungAt - now > DEAR_NANOS ? dearInARow + 1 : 0;
    resting = dearInARow > DEAR_FORGIVEN ? REST_AFTER_DEAR : 0;
  }
}
