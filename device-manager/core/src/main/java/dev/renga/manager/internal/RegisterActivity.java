package dev.renga.manager.internal;

import java.util.concurrent.atomic.AtomicLong;

/** A digest of what a driver does with its registers, for {@link StormDetector}. Thread-safe. */
final class RegisterActivity {
  private final AtomicLong writes = new AtomicLong();
  private final AtomicLong reads = new AtomicLong();

  void wrote() {
    writes.incrementAndGet();
  }

  void read(long value) {
    reads.addAndGet(value * 0x9e3779b97f4a7c15L + 1);
  }

  /** The number of writes so far. */
  long writes() {
    return writes.get();
  }

  /** A running sum, which the same reads always advance by the same amount. */
  long reads() {
    return reads.get();
  }
}
