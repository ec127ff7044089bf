package dev.renga.manager.internal;

import dev.renga.driver.Action;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs one attachment's hooks under its time limit, and knows whether anything may still be
 * touching its memory. Thread-safe; for workers.
 */
final class Supervisor {
  private static final Logger LOG = System.getLogger(Supervisor.class.getName());

  private final Workers workers;
  private final Duration timeLimit;
  private final String who;
  private final List<Workers.Overdue> abandoned = new CopyOnWriteArrayList<>();
  private volatile boolean inDoubt;
  private volatile Level complaints = Level.WARNING;
  private volatile @Nullable BiConsumer<String, String> unflushed;

  Supervisor(Workers workers, Duration timeLimit, String who) {
    this.workers = workers;
    this.timeLimit = timeLimit;
    this.who = who;
  }

  /** Runs a hook, and returns what went wrong. */
  Optional<Throwable> call(String what, Action action) {
    Optional<Throwable> error = workers.await(what, timeLimit, action);
    if (error.orElse(null) instanceof Workers.Overdue overdue) {
      abandoned(overdue);
    }
    return error;
  }

  /** Runs a hook whose failure changes nothing but the log. Says whether it succeeded. */
  boolean attempt(String what, Action action) {
    Optional<Throwable> error = call(what, action);
    error.ifPresent(cause -> complain(what, cause));
    return error.isEmpty();
  }

  void complain(String what, Throwable error) {
    LOG.log(complaints, who + " failed in " + what + ": " + Failures.describe(error), error);
  }

  /** The user has heard why the driver goes, so what follows from that is for the log alone. */
  void hush() {
    complaints = Level.INFO;
  }

  void reportUnflushedTo(BiConsumer<String, String> listener) {
    unflushed = listener;
  }

  /** Takes in how the last flush went: its error, and why it was left out or cut short. */
  void flushEnded(Optional<Throwable> error, Optional<String> aborted) {
    BiConsumer<String, String> listener = unflushed;
    Optional<String> cause = error.map(Failures::describe);
    if (listener != null) {
      aborted
          .or(() -> cause)
          .ifPresent(
              why -> {
                hush();
                listener.accept(who, why);
              });
    }
    // Never hushed: a driver that fails while it is leaving is reported nowhere else.
    error.ifPresent(
        failure ->
            LOG.log(
                listener == null ? Level.WARNING : Level.INFO,
                who + " failed in finishing its I/O: " + Failures.describe(failure),
                failure));
  }

  void abandoned(Workers.Overdue call) {
    abandoned.add(call);
  }

  /** The device, or code that would not stop, may go on writing. */
  void doubt() {
    inDoubt = true;
  }

  boolean mayFreeMemory() {
    return !inDoubt && abandoned.stream().allMatch(Workers.Overdue::hasReturned);
  }

  void reportKept(int buffers) {
    LOG.log(
        Level.WARNING,
        who
            + ": its DMA memory ("
            + buffers
            + " buffers) stays allocated, since something may still write to it");
  }
}
