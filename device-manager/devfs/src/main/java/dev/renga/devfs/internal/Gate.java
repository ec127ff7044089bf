package dev.renga.devfs.internal;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Counts the calls inside a device, so that they can be held and drained. Calls run on the clients'
 * threads, so one that overstays is freed by interrupting its thread.
 */
final class Gate {
  /** How long a driver has to fail its pending calls by itself, once its entry is gone. */
  private static final Duration GRACE = Duration.ofMillis(200);

  private final ScheduledThreadPoolExecutor timer;
  private final Duration timeLimit;
  private final Runnable onOverdue;
  private final List<Call> inside = new ArrayList<>();
  private @Nullable ScheduledFuture<?> watch;
  private volatile boolean open;
  private boolean shut;

  /** One call in flight. */
  static final class Call {
    private final Thread thread = Thread.currentThread();
    private final Deadline deadline;
    private volatile boolean cutShort;

    private Call(Deadline deadline) {
      this.deadline = deadline;
    }

    boolean wasCutShort() {
      return cutShort;
    }
  }

  Gate(ScheduledThreadPoolExecutor timer, Duration timeLimit, Runnable onOverdue) {
    this.timer = timer;
    this.timeLimit = timeLimit;
    this.onOverdue = onOverdue;
  }

  synchronized void open() {
    open = !shut;
  }

  boolean isOpen() {
    return open;
  }

  synchronized void hold() {
    open = false;
  }

  /** Closes for good. */
  synchronized void shut() {
    open = false;
    shut = true;
    if (watch != null) {
      watch.cancel(false);
      watch = null;
    }
    if (!inside.isEmpty()) {
      watchIn(GRACE.toNanos());
    }
  }

  synchronized @Nullable Call enter() {
    if (!open) {
      return null;
    }
    Call call = new Call(Deadline.after(timeLimit));
    inside.add(call);
    if (watch == null) {
      watchIn(timeLimit.toNanos());
    }
    return call;
  }

  synchronized void leave(Call call) {
    inside.remove(call);
    if (call.cutShort) {
      // The interrupt was ours, and is no business of the client's.
      Thread.interrupted();
    }
    if (!open) {
      notifyAll();
    }
  }

  synchronized boolean drain(Deadline deadline) throws InterruptedException {
    while (!inside.isEmpty() && !deadline.hasPassed()) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline.nanosLeft());
    }
    return inside.isEmpty();
  }

  private void watchIn(long nanos) {
    watch = timer.schedule(this::cutOverdueShort, nanos, TimeUnit.NANOSECONDS);
  }

  private void cutOverdueShort() {
    boolean overdue = false;
    synchronized (this) {
      watch = null;
      for (Call call : inside) {
        if (call.cutShort) {
          continue;
        }
        if (!shut && !call.deadline.hasPassed()) {
          // The list is oldest first, so no later call is overdue either.
          watchIn(call.deadline.nanosLeft());
          break;
        }
        call.cutShort = true;
        call.thread.interrupt();
        overdue = !shut;
      }
    }
    if (overdue) {
      onOverdue.run();
    }
  }
}
