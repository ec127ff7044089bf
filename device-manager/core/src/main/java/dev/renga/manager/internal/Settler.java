package dev.renga.manager.internal;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Finds the moments when nothing is pending, and does what waits for them. */
final class Settler {
  private static final Logger LOG = System.getLogger(Settler.class.getName());

  private static final Duration SOURCE_TIME_LIMIT = Duration.ofMinutes(2);

  /** In a tree that does not settle, how long a new entry waits for its number after boot. */
  private static final Duration NUMBER_WITHIN = Duration.ofSeconds(1);

  /** In a tree that does not settle, how long handles wait for a successor. */
  private static final Duration SUCCESSOR_WITHIN = Duration.ofMinutes(1);

  private final Engine engine;
  private final List<CompletableFuture<Boolean>> waiters = new ArrayList<>();
  private final List<Runnable> whenJobsEnd = new ArrayList<>();
  private final Map<String, Loop.Timer> successorTimers = new HashMap<>();
  private Loop.@Nullable Timer numberTimer;
  private long jobsSeen;
  private boolean disturbed = true;
  private boolean askingSource;
  private boolean booted;

  Settler(Engine engine) {
    this.engine = engine;
  }

  /** Completes once the tree has settled, after the source has looked at its folders again. */
  CompletableFuture<Boolean> await() {
    waiters.removeIf(CompletableFuture::isDone);
    CompletableFuture<Boolean> waiter = new CompletableFuture<>();
    waiters.add(waiter);
    return waiter;
  }

  void whenJobsEnd(Runnable then) {
    whenJobsEnd.add(then);
  }

  /** Something happened that the source or devfs may have to follow up. */
  void disturb() {
    disturbed = true;
  }

  /** There may be a new entry that needs a number. */
  void published() {
    disturb();
    if (booted && numberTimer == null) {
      numberTimer = engine.loop.after(NUMBER_WITHIN, this::assignNumbers);
    }
  }

  /** The node's entries may now be waiting for a successor. */
  void retired(String path) {
    Loop.Timer earlier =
        successorTimers.put(
            path,
            engine.loop.after(
                SUCCESSOR_WITHIN,
                () -> {
                  successorTimers.remove(path);
                  if (engine.power.isRunning()) {
                    engine.publisher.dropRetired(path::equals);
                  }
                }));
    if (earlier != null) {
      earlier.cancel();
    }
  }

  void check() {
    if (engine.jobs.isIdle() && !whenJobsEnd.isEmpty()) {
      whenJobsEnd.forEach(Runnable::run);
      whenJobsEnd.clear();
    }
    if (askingSource || isBusy() || (isUndisturbed() && waiters.isEmpty())) {
      return;
    }
    disturbed = false;
    jobsSeen = engine.jobs.everSubmitted();
    List<CompletableFuture<Boolean>> served = List.copyOf(waiters);
    if (engine.power.isOff()) {
      settled(served);
      return;
    }
    askingSource = true;
    Callable<Boolean> settleSource =
        () -> {
          engine.source.settle(!served.isEmpty());
          return true;
        };
    engine.workers.call(
        "the roster",
        SOURCE_TIME_LIMIT,
        settleSource,
        (unused, error) ->
            engine.loop.post(
                () -> {
                  askingSource = false;
                  if (error != null && !engine.power.isOff()) {
                    LOG.log(Level.ERROR, "the roster could not finish its work: " + error, error);
                  }
                  if (!isBusy() && isUndisturbed()) {
                    settled(served);
                  }
                }));
  }

  private boolean isBusy() {
    return !engine.jobs.isIdle() || (!engine.failures.isIdle() && !engine.power.isOff());
  }

  private boolean isUndisturbed() {
    return !disturbed && jobsSeen == engine.jobs.everSubmitted();
  }

  private void settled(List<CompletableFuture<Boolean>> served) {
    booted = true;
    assignNumbers();
    if (engine.stacked.catchUp() && !engine.power.isOff()) {
      // A disk has just got its name, and drivers may stack on it.
      return;
    }
    // A successor cannot attach while the system is suspended.
    if (engine.power.isRunning() || engine.power.isOff()) {
      engine.publisher.dropRetired(path -> true);
      successorTimers.values().forEach(Loop.Timer::cancel);
      successorTimers.clear();
    }
    served.forEach(waiter -> waiter.complete(true));
    waiters.removeIf(CompletableFuture::isDone);
  }

  private void assignNumbers() {
    if (numberTimer != null) {
      numberTimer.cancel();
      numberTimer = null;
    }
    engine.publisher.assignNumbers(engine.tree::compare);
  }
}
