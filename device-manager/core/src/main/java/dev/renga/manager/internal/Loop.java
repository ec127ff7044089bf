package dev.renga.manager.internal;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The one thread that owns the state. Thread-safe. */
final class Loop implements AutoCloseable {
  private static final Logger LOG = System.getLogger(Loop.class.getName());

  private final ScheduledThreadPoolExecutor executor;
  private final Runnable afterEachTask;
  private volatile @Nullable Thread thread;

  Loop(Runnable afterEachTask) {
    this.afterEachTask = afterEachTask;
    executor =
        new ScheduledThreadPoolExecutor(
            1, this::newThread, (task, unused) -> ((Future<?>) task).cancel(false));
    executor.setRemoveOnCancelPolicy(true);
    executor.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
    executor.prestartCoreThread();
  }

  private Thread newThread(Runnable body) {
    Thread made = Workers.daemon("renga-manager", body);
    thread = made;
    return made;
  }

  /** Runs the task later, in the order of posting. After {@link #close} it does nothing. */
  void post(Runnable task) {
    executor.execute(() -> runGuarded(task));
  }

  /** Runs the task after the delay, unless it is cancelled first. */
  Future<?> after(Duration delay, Runnable task) {
    return executor.schedule(() -> runGuarded(task), delay.toNanos(), TimeUnit.NANOSECONDS);
  }

  /**
   * Gets an answer from the loop, which never blocks and so answers soon. Its exception is ours.
   */
  <T> T ask(Supplier<T> question) {
    if (Thread.currentThread().equals(thread)) {
      return question.get();
    }
    CompletableFuture<T> answer = new CompletableFuture<>();
    Future<?> task =
        after(
            Duration.ZERO,
            () -> {
              try {
                answer.complete(question.get());
              } catch (RuntimeException | Error e) {
                answer.completeExceptionally(e);
              }
            });
    if (task.isCancelled()) {
      throw new IllegalStateException("the device manager has stopped");
    }
    try {
      return answer.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /** Has the loop run the task, and waits for that. */
  void run(Runnable task) {
    ask(
        () -> {
          task.run();
          return true;
        });
  }

  private void runGuarded(Runnable task) {
    try {
      try {
        task.run();
      } finally {
        afterEachTask.run();
      }
    } catch (RuntimeException | Error e) {
      LOG.log(Level.ERROR, "internal error in the device manager: " + e, e);
    }
  }

  @Override
  public void close() {
    executor.shutdown();
  }
}
