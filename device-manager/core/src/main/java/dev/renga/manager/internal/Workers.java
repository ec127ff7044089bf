package dev.renga.manager.internal;

import dev.renga.driver.Action;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The threads that run driver code and framework calls, each call with a time limit. Thread-safe.
 */
final class Workers implements Executor, AutoCloseable {
  private final Loop loop;
  private final ThreadPoolExecutor pool =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          2,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          body -> daemon("renga-worker", body),
          (task, unused) -> daemon("renga-worker", task).start());

  private final Map<Call<?>, Thread> running = new ConcurrentHashMap<>();
  private Loop.@Nullable Timer sweep;
  private long sweepAt;

  /** Hears how a call ended: with a value, with an error, or with {@link Overdue}. */
  @FunctionalInterface
  interface Listener<T> {
    void ended(@Nullable T value, @Nullable Throwable error);
  }

  /** A call passed its time limit. Its stack trace is that of the stuck thread. */
  static final class Overdue extends TimeoutException {
    private static final long serialVersionUID = 1;

    private final transient CompletableFuture<Boolean> returned = new CompletableFuture<>();

    Overdue(String what, Duration limit) {
      super(what + " did not return within " + limit.toMillis() + " ms");
    }

    /** Whether the call has heeded its interrupt, for which it gets a moment. */
    boolean hasReturned() {
      return returned.copy().completeOnTimeout(false, 1, TimeUnit.SECONDS).join();
    }
  }

  Workers(Loop loop) {
    this.loop = loop;
  }

  /** A thread that inherits nothing from the one that makes it, which may be a driver's. */
  static Thread daemon(String name, Runnable body) {
    Thread thread = new Thread(null, body, name, 0, false);
    thread.setContextClassLoader(Workers.class.getClassLoader());
    thread.setDaemon(true);
    return thread;
  }

  /** Runs our own code, which bounds its waits by itself. */
  @Override
  public void execute(Runnable task) {
    pool.execute(task);
  }

  /**
   * Runs foreign code. At the limit it is interrupted and left behind. The listener hears once, on
   * any thread, and must not block.
   */
  <T> void call(String what, Duration limit, Callable<T> code, Listener<T> listener) {
    pool.execute(new Call<>(what, limit, code, listener));
  }

  /** As {@link #call}, on this worker, which is lost for as long as the code is stuck. */
  <T> void callHere(String what, Duration limit, Callable<T> code, Listener<T> listener) {
    new Call<>(what, limit, code, listener).run();
  }

  /** As {@link #call}, and waits. Not for the loop. Returns what went wrong, if anything. */
  Optional<Throwable> await(String what, Duration limit, Action code) {
    CompletableFuture<Optional<Throwable>> outcome = new CompletableFuture<>();
    call(
        what,
        limit,
        () -> {
          code.run();
          return true;
        },
        (unused, error) -> outcome.complete(Optional.ofNullable(error)));
    return outcome.join();
  }

  @Override
  public void close() {
    pool.shutdown();
  }

  /** One timer serves all calls, so that a call which ends in time wakes no thread. */
  private synchronized void watch(long deadline) {
    if (sweep == null || deadline - sweepAt < 0) {
      if (sweep != null) {
        sweep.cancel();
      }
      sweepAt = deadline;
      sweep = loop.after(Duration.ofNanos(deadline - System.nanoTime()), this::abandonOverdue);
    }
  }

  private void abandonOverdue() {
    synchronized (this) {
      sweep = null;
    }
    running.forEach(
        (call, thread) -> {
          if (call.deadline - System.nanoTime() > 0) {
            watch(call.deadline);
          } else {
            running.remove(call);
            call.abandon(thread);
          }
        });
  }

  private final class Call<T> implements Runnable {
    private final String what;
    private final Duration limit;
    private final Callable<T> code;
    private final Listener<T> listener;
    private long deadline;
    private boolean ended;
    private @Nullable Overdue overdue;

    Call(String what, Duration limit, Callable<T> code, Listener<T> listener) {
      this.what = what;
      this.limit = limit;
      this.code = code;
      this.listener = listener;
    }

    @Override
    public void run() {
      deadline = System.nanoTime() + limit.toNanos();
      running.put(this, Thread.currentThread());
      watch(deadline);
      T value = null;
      Throwable error = null;
      try {
        value = code.call();
      } catch (Throwable thrown) {
        error = thrown;
      }
      running.remove(this);
      Overdue late;
      synchronized (this) {
        late = overdue;
        ended = true;
      }
      Thread.interrupted();
      if (late == null) {
        listener.ended(value, error);
      } else {
        late.returned.complete(true);
      }
    }

    private void abandon(Thread thread) {
      Overdue late = new Overdue(what, limit);
      synchronized (this) {
        if (ended) {
          return;
        }
        overdue = late;
        late.setStackTrace(thread.getStackTrace());
        thread.interrupt();
      }
      listener.ended(null, late);
    }
  }
}
