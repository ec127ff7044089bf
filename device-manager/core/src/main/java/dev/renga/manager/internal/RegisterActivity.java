package dev.renga.manager.internal;

import java.util.concurrent.atomic.AtomicLong;

/** A digest of what a driver does with its registers, for {@link StormDetector}. Thread-safe. */
final class RegisterActivity {
  private final AtomicLong writes = new AtomicLong();
  private final AtomicLong reads = new AtomicLong();

  void wrote(long value) {
    writes.addAndGet(digest(value));
  }

  void read(long value) {
    reads.addAndGet(digest(value));
  }

  /** As {@link #reads}, of what was written. */
  long writes() {
    return writes.get();
  }

  /** A running sum, which the same reads always advance by the same amount. */
  long reads() {
    return reads.get();
  }

  private static long digest(long value) {
    return value * 0x9e3779b97f4a7c15L + 1;
  }
}
