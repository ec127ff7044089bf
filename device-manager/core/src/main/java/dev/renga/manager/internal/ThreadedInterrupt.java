package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.driver.InterruptHandler;
import dev.renga.hardware.InterruptLine;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs a handler on a worker while its line stays masked, so that a slow or stuck one holds up
 * neither the controller nor other devices. Thread-safe.
 */
final class ThreadedInterrupt {
  private final Workers workers;
  private final Duration timeLimit;
  private final InterruptHandler handler;
  private final StormDetector storms;
  private final Consumer<Throwable> onFault;
  private volatile @Nullable InterruptLine line;
  private volatile long unmaskedAt = System.nanoTime();
  private volatile long raisedAt;
  private boolean fired;
  private boolean paused;
  private boolean broken;

  /** Whether a run is on its way or under way. */
  private boolean serving;

  /** Whether the handler's code is on some thread, which it may be long after its time limit. */
  private boolean inHandler;

  ThreadedInterrupt(
      Workers workers,
      Duration timeLimit,
      InterruptHandler handler,
      StormDetector storms,
      Consumer<Throwable> onFault) {
    this.workers = workers;
    this.timeLimit = timeLimit;
    this.handler = handler;
    this.storms = storms;
    this.onFault = onFault;
  }

  void connected(InterruptLine connection) {
    line = connection;
  }

  synchronized void raised() {
    raisedAt = System.nanoTime();
    fired = true;
    serveIfDue();
  }

  /** Keeps a firing for later. */
  synchronized void pause() {
    paused = true;
  }

  synchronized void unpause() {
    paused = false;
    serveIfDue();
  }

  /** Waits for a paused handler to return, and says whether it did in time. */
  synchronized boolean awaitIdle() {
    long deadline = System.nanoTime() + timeLimit.toNanos();
    try {
      while (inHandler && deadline - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return !inHandler;
  }

  void disconnect() throws IOException {
    requireNonNull(line).close();
  }

  private void serveIfDue() {
    if (fired && !serving && !paused && !broken) {
      fired = false;
      serving = true;
      inHandler = true;
      workers.call(
          "its interrupt handler", timeLimit, this::serve, (unused, error) -> served(error));
    }
  }

  private boolean serve() throws Exception {
    try {
      InterruptLine connection = requireNonNull(line);
      long quietNanos = raisedAt - unmaskedAt;
      if (storms.serve(handler, connection.isShared(), quietNanos)) {
        throw new IOException(
            "its interrupt is never acknowledged: it came straight back "
                + StormDetector.LIMIT
                + " times");
      }
      if (!isBroken()) {
        connection.unmask();
        unmaskedAt = System.nanoTime();
      }
      return true;
    } finally {
      synchronized (this) {
        inHandler = false;
        notifyAll();
      }
    }
  }

  private synchronized boolean isBroken() {
    return broken;
  }

  private synchronized void served(@Nullable Throwable error) {
    serving = false;
    if (error != null) {
      broken = true;
      onFault.accept(error);
    }
    serveIfDue();
  }
}
