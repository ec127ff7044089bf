package dev.renga.roster.internal.shared;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.renga.roster.internal.match.Words;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeoutException;
import java.util.function.LongSupplier;
import org.osgi.framework.BundleException;

/**
 * The one thread that reads folders and configuration, rolls back, and stops idle bundles. Taking
 * turns on it spares those jobs a lock, which they would have to hold across framework calls.
 */
public final class Housekeeper implements AutoCloseable {
  /** How long a caller waits for its turn and its chore. */
  private static final int CHORE_SECONDS = 120;

  /** How long the housekeeper waits for the framework, and so for a bundle's own code. */
  public static final int FRAMEWORK_SECONDS = 30;

  private final ScheduledThreadPoolExecutor executor =
      new ScheduledThreadPoolExecutor(1, task -> daemon(task, "renga-roster"));

  /** A piece of work. */
  @FunctionalInterface
  public interface Chore {
    void run() throws IOException, BundleException, InterruptedException;
  }

  /** Does a chore in its turn, and waits for that. */
  public void await(Chore chore) throws IOException {
    FutureTask<Boolean> task = task(chore);
    try {
      executor.execute(task);
    } catch (RejectedExecutionException closed) {
      throw new IOException("the roster has stopped", closed);
    }
    join(task, CHORE_SECONDS);
  }

  /** Does a chore in its turn, unless the roster has stopped. */
  public void later(Chore chore) {
    try {
      executor.execute(() -> logged(chore));
    } catch (RejectedExecutionException closed) {
      // Whatever it was about is read afresh when the roster next starts.
    }
  }

  /** Does a chore over and over. After each turn, {@code pause} gives the next pause. */
  @SuppressWarnings("FutureReturnValueIgnored") // It logs its own failures, and close() ends it.
  public void repeat(Chore chore, long firstMillis, LongSupplier pause) {
    Runnable turn =
        () -> {
          logged(chore);
          repeat(chore, pause.getAsLong(), pause);
        };
    try {
      executor.schedule(turn, firstMillis, MILLISECONDS);
    } catch (RejectedExecutionException closed) {
      // That was the last turn.
    }
  }

  /** Makes a call that may hang on a thread of its own, which is left behind if it does. */
  public static void aside(int seconds, Chore call) throws IOException {
    join(begin(call), seconds);
  }

  /** Starts a call on a thread of its own. */
  public static Future<Boolean> begin(Chore call) {
    FutureTask<Boolean> task = task(call);
    daemon(task, "renga-roster-call").start();
    return task;
  }

  /** Lets the chores already asked for finish, for a short while. */
  @Override
  public void close() {
    executor.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
    executor.shutdown();
    try {
      if (!executor.awaitTermination(5, SECONDS)) {
        executor.shutdownNow();
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private static FutureTask<Boolean> task(Chore chore) {
    return new FutureTask<>(
        () -> {
          chore.run();
          return true;
        });
  }

  /** Waits for a call, and throws what it threw. */
  public static void join(Future<Boolean> task, int seconds) throws IOException {
    try {
      task.get(seconds, SECONDS);
    } catch (ExecutionException failed) {
      throw failed.getCause() instanceof IOException io
          ? io
          : new IOException(Words.reason(failed), failed.getCause());
    } catch (TimeoutException | CancellationException late) {
      throw new IOException("it did not finish within " + seconds + " s");
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for the roster");
    }
  }

  private static void logged(Chore chore) {
    try {
      chore.run();
    } catch (IOException | BundleException | RuntimeException failed) {
      Problems.note("the roster's housekeeping failed", failed);
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private static Thread daemon(Runnable task, String name) {
    Thread thread = new Thread(task, name);
    thread.setDaemon(true);
    // The creator may be a driver's thread, whose class loader this one must not keep alive.
    thread.setContextClassLoader(Housekeeper.class.getClassLoader());
    return thread;
  }
}
