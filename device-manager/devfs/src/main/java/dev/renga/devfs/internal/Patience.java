package dev.renga.devfs.internal;

/**
 * Decides whether a wait polls before it sleeps. Polling saves the interrupt and two wake-ups, but
 * only if the device answers within the window. After a few misses in a row, ever fewer waits try
 * it; one hit brings it back.
 */
final class Patience {
  static final long WINDOW_NANOS = 100_000;

  private static final int MISSES_FORGIVEN = 8;
  private static final int MOST_DOUBLINGS = 6;

  private static final int DEEP = 8;
  private static final long MOST_PACE_NANOS = 10_000;
  private static final long PACE_NANOS = 150;

  private long lastLook = System.nanoTime();
  private int misses;
  private int waitsToSkip;

  /**
   * Spaces the looks at a deep queue. Each look takes cache lines from the device, which slows down
   * if it loses them for every request. The pause is a small part of what the requests in flight
   * will take, so the device does not run dry.
   */
  void pace(int inFlight) {
    if (inFlight < DEEP || waitsToSkip > 0) {
      return;
    }
    long due = lastLook + Math.min(inFlight * PACE_NANOS, MOST_PACE_NANOS);
    for (lastLook = System.nanoTime(); lastLook - due < 0; lastLook = System.nanoTime()) {
      Thread.onSpinWait();
    }
  }

  boolean shouldPoll() {
    if (waitsToSkip == 0) {
      return true;
    }
    waitsToSkip--;
    return false;
  }

  void hit() {
    misses = 0;
  }

  void missed() {
    misses = Math.min(misses + 1, MISSES_FORGIVEN + MOST_DOUBLINGS);
    waitsToSkip = (1 << Math.max(0, misses - MISSES_FORGIVEN)) - 1;
  }
}
