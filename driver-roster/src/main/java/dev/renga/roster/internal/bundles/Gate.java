package dev.renga.roster.internal.bundles;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.renga.roster.internal.shared.Housekeeper;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CountDownLatch;

/** Keeps drivers from loading while several bundles change as one. The housekeeper shuts it. */
public final class Gate {
  private volatile CountDownLatch opened = new CountDownLatch(0);

  public void shut() {
    opened = new CountDownLatch(1);
  }

  public void open() {
    opened.countDown();
  }

  /** Waits until it is open. */
  void pass() throws IOException {
    try {
      while (opened.getCount() > 0) {
        if (!opened.await(Housekeeper.FRAMEWORK_SECONDS, SECONDS)) {
          throw new IOException("a pack is still being installed");
        }
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while a pack was being installed");
    }
  }
}
