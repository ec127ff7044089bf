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

  private int misses;
  private int waitsToSkip;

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
