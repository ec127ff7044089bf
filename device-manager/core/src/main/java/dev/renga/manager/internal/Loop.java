package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Owns the state, by running the tasks that touch it one at a time and in order. "On the loop"
 * means inside such a task, which never blocks and never calls a driver. A caller that would wait
 * for its task anyway runs it itself, which spares two thread switches. Thread-safe.
 */
final class Loop implements AutoCloseable {
  private static final Logger LOG = System.getLogger(Loop.class.getName());

  private final ReentrantLock turn = new ReentrantLock();
  private final Queue<Runnable> posted = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean woken = new AtomicBoolean();
  private final ScheduledThreadPoolExecutor executor =
      new ScheduledThreadPoolExecutor(
          1,
          body -> Workers.daemon("renga-manager", body),
          (task, unused) -> ((Future<?>) task).cancel(false));
  private final Runnable afterEachTask;
  private volatile boolean closed;

  Loop(Runnable afterEachTask) {
    this.afterEachTask = afterEachTask;
    executor.setRemoveOnCancelPolicy(true);
    executor.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
    executor.prestartCoreThread();
  }

  /** Runs the task later, before any that comes after it. Returns false once closed. */
  boolean post(Runnable task) {
    if (closed) {
      return false;
    }
    posted.add(task);
    if (!woken.getAndSet(true)) {
      executor.execute(
          () -> {
            woken.set(false);
            takeTurn(() -> {});
          });
    }
    // Closing runs what it finds, so only a task that it may have missed is taken back.
    return !closed || !posted.remove(task);
  }

  /** Runs the task after the delay, unless the loop cancels it first. */
  Timer after(Duration delay, Runnable task) {
    Timer timer = new Timer();
    Runnable unlessCancelled =
        () -> {
          if (!timer.cancelled) {
            task.run();
          }
        };
    timer.alarm =
        executor.schedule(() -> takeTurn(unlessCancelled), delay.toNanos(), TimeUnit.NANOSECONDS);
    return timer;
  }

  /** Runs the task now, and logs what it throws. Returns false, and does nothing, once closed. */
  boolean takeTurn(Runnable task) {
    if (turn.isHeldByCurrentThread()) {
      task.run();
      return true;
    }
    turn.lock();
    try {
      runPosted();
      if (closed) {
        return false;
      }
      runGuarded(task);
      return true;
    } finally {
      turn.unlock();
    }
  }

  /** Gets an answer on the loop. The question's exception is the caller's. */
  <T> T ask(Supplier<T> question) {
    CompletableFuture<T> answer = new CompletableFuture<>();
    if (!takeTurn(() -> answer.completeAsync(question, Runnable::run))) {
      throw new IllegalStateException("the device manager has stopped");
    }
    try {
      return answer.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /** As {@link #ask}, for a task with no answer. */
  void run(Runnable task) {
    ask(
        () -> {
          task.run();
          return true;
        });
  }

  /** Logs a fault of the manager's own. */
  static void report(Throwable error) {
    LOG.log(Level.ERROR, "internal error in the device manager: " + error, error);
  }

  private void runPosted() {
    for (Runnable task = posted.poll(); task != null; task = posted.poll()) {
      runGuarded(task);
    }
  }

  private void runGuarded(Runnable task) {
    try {
      try {
        task.run();
      } finally {
        afterEachTask.run();
      }
    } catch (RuntimeException | Error e) {
      report(e);
    }
  }

  @Override
  public void close() {
    closed = true;
    takeTurn(() -> {});
    executor.shutdown();
  }

  /** A task that waits for its time. */
  static final class Timer {
    private volatile @Nullable Future<?> alarm;
    private volatile boolean cancelled;

    /** Called on the loop, this is in time even if the task already waits for its turn. */
    void cancel() {
      cancelled = true;
      requireNonNull(alarm).cancel(false);
    }
  }
}
