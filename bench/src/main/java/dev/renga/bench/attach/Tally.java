package dev.renga.bench.attach;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Times one side from its creation until each node has its own driver. Thread-safe. */
final class Tally {
  private final CountDownLatch unattached;
  private final long start = System.nanoTime();

  Tally(int nodes) {
    unattached = new CountDownLatch(nodes);
  }

  /** A node that got another's driver is never counted, so the run fails. */
  void attached(long driver, long wanted) {
    if (driver == wanted) {
      unattached.countDown();
    }
  }

  void printSeconds() throws InterruptedException {
    if (!unattached.await(10, TimeUnit.MINUTES)) {
      throw new IllegalStateException(unattached.getCount() + " nodes lack their driver");
    }
    System.out.println((System.nanoTime() - start) / 1e9);
  }
}
