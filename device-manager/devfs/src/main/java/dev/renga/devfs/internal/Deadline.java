package dev.renga.devfs.internal;

import java.time.Duration;

/** A moment on the monotonic clock. */
record Deadline(long nanos) {
  private static final Duration CENTURY = Duration.ofDays(36_500);

  /** For waits that only the device, a close or an interrupt ends. */
  static final Deadline NEVER = after(CENTURY);

  static Deadline after(Duration time) {
    return new Deadline(System.nanoTime() + nanos(time));
  }

  /** A length of time that can be added to the clock without overflow. */
  static long nanos(Duration time) {
    return (time.compareTo(CENTURY) > 0 ? CENTURY : time).toNanos();
  }

  long nanosLeft() {
    return nanos - System.nanoTime();
  }

  boolean hasPassed() {
    return nanosLeft() <= 0;
  }
}
