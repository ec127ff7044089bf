package dev.renga.manager.internal;

import dev.renga.manager.NodeEvent;
import dev.renga.manager.PowerException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Suspends, resumes and shuts down. Each runs on a worker, one at a time, and visits the loop
 * between drivers, so that devices may still vanish meanwhile. Thread-safe.
 */
final class Power {
  private enum State {
    RUNNING,
    /** Nothing attaches, while drivers are being suspended or resumed. */
    CHANGING,
    SUSPENDED,
    OFF
  }

  private static final Logger LOG = System.getLogger(Power.class.getName());

  private final Engine engine;
  private final Semaphore turn = new Semaphore(1, true);

  /** Written by the loop alone. */
  private volatile State state = State.RUNNING;

  /** In the order of resuming. It belongs to whoever has the turn. */
  private final Deque<Attachment> asleep = new ArrayDeque<>();

  private volatile Optional<String> shutdownFault = Optional.empty();

  Power(Engine engine) {
    this.engine = engine;
  }

  boolean isRunning() {
    return state == State.RUNNING;
  }

  boolean isSuspended() {
    return state == State.SUSPENDED;
  }

  boolean isOff() {
    return state == State.OFF;
  }

  Optional<String> shutdownFault() {
    return shutdownFault;
  }

  void suspend() throws PowerException, InterruptedException {
    Optional<String> refusal = inTurn(this::suspendAll);
    if (refusal.isPresent()) {
      throw new PowerException(refusal.get());
    }
  }

  void resume() throws InterruptedException {
    inTurn(
        () -> {
          if (isSuspended()) {
            resumeAll(State.RUNNING);
          }
          return true;
        });
  }

  void shutDown(boolean switchOff) throws InterruptedException {
    if (!isOff() || turn.availablePermits() == 0) {
      inTurn(() -> detachAll(switchOff));
    }
  }

  /** A caller that is interrupted stops waiting, but the change runs to its end. */
  private <T> T inTurn(Supplier<T> change) throws InterruptedException {
    turn.acquire();
    FutureTask<T> task =
        new FutureTask<>(
            () -> {
              try {
                return change.get();
              } finally {
                turn.release();
              }
            });
    engine.workers.execute(task);
    try {
      return task.get();
    } catch (ExecutionException e) {
      throw new IllegalStateException(e.getCause());
    }
  }

  private Optional<String> suspendAll() {
    if (!isRunning()) {
      return isOff() ? Optional.of("cannot suspend: the system has shut down") : Optional.empty();
    }
    CompletableFuture<List<Attachment>> order = new CompletableFuture<>();
    engine.loop.run(
        () -> {
          state = State.CHANGING;
          engine.settler.whenJobsEnd(() -> order.complete(Precedence.downward(attached())));
        });
    for (Attachment attachment : order.join()) {
      Optional<Throwable> refusal = call(attachment, true, attachment.holdings::suspend);
      if (refusal.isPresent()) {
        resumeAll(State.RUNNING);
        return Optional.of(attachment + " refused to suspend: " + Failures.describe(refusal.get()));
      }
      asleep.push(attachment);
    }
    engine.loop.run(() -> state = State.SUSPENDED);
    return Optional.empty();
  }

  private void resumeAll(State then) {
    engine.loop.run(() -> state = State.CHANGING);
    while (!asleep.isEmpty()) {
      Attachment attachment = asleep.pop();
      call(attachment, false, attachment.holdings::resume);
    }
    engine.loop.run(
        () -> {
          state = then;
          engine.reconciler.resumed();
          engine.settler.disturb();
        });
  }

  /** Suspends or resumes one driver, unless it is leaving, and keeps its teardown off meanwhile. */
  private Optional<Throwable> call(
      Attachment attachment, boolean down, Supplier<Optional<Throwable>> step) {
    boolean present =
        engine.loop.ask(
            () -> {
              attachment.inCall = !attachment.isLeaving();
              return attachment.inCall;
            });
    if (!present) {
      return Optional.empty();
    }
    Optional<Throwable> error = step.get();
    return engine.loop.ask(
        () -> {
          attachment.inCall = false;
          if (attachment.isLeaving()) {
            engine.detacher.proceed(attachment);
            return Optional.empty();
          }
          if (error.isEmpty()) {
            attachment.suspended = down;
            engine.events.emit(
                down ? NodeEvent.Kind.SUSPENDED : NodeEvent.Kind.RESUMED,
                attachment.node.path,
                attachment.driver,
                "");
          } else if (!down || !attachment.holdings.isServing()) {
            engine.failures.fail(attachment, error.get());
          }
          return error;
        });
  }

  private boolean detachAll(boolean switchOff) {
    if (isOff()) {
      return true;
    }
    if (isSuspended()) {
      // Drivers flush and reset through suppliers that must be awake.
      resumeAll(State.CHANGING);
    }
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    Map<String, String> unflushed = new ConcurrentSkipListMap<>();
    engine.loop.run(
        () -> {
          state = State.OFF;
          attached().forEach(each -> each.holdings.reportUnflushedTo(unflushed::put));
          engine.tree.beneath(engine.tree.root()).forEach(engine.reconciler::revisit);
          Set<Attachment> last = switchOff ? neededToSwitchOff() : Set.of();
          detach(
              attached().stream().filter(attachment -> !last.contains(attachment)).toList(),
              () -> {
                // All are leaving before the power goes, so none counts as failed by that.
                List<Attachment> rest = attached();
                rest.forEach(Power::armSwitches);
                detach(
                    rest,
                    () -> {
                      engine.publisher.dropRetired(path -> true);
                      done.complete(true);
                    });
              });
        });
    done.join();
    if (!unflushed.isEmpty()) {
      String line = "writes may have been lost in the shutdown: " + byCause(unflushed);
      shutdownFault = Optional.of(line);
      LOG.log(Level.ERROR, line);
    }
    return true;
  }

  /** A machine that dies takes all its disks with it, and is named once. */
  private static String byCause(Map<String, String> unflushed) {
    Map<String, StringJoiner> drivers = new TreeMap<>();
    unflushed.forEach(
        (who, why) -> drivers.computeIfAbsent(why, unused -> new StringJoiner(", ")).add(who));
    StringJoiner line = new StringJoiner("; ");
    drivers.forEach((why, who) -> line.add(who + " could not flush: " + why));
    return line.toString();
  }

  private void detach(List<Attachment> attachments, Runnable then) {
    engine.detacher.detach(attachments, "the system was shut down");
    Detacher.whenAllGone(engine.detacher.leaving(), then);
  }

  /** The drivers that can switch the machine off, with all that must outlast them. */
  private Set<Attachment> neededToSwitchOff() {
    Deque<Attachment> open = new ArrayDeque<>(attached());
    open.removeIf(each -> !each.committed || each.isLeaving() || each.powerSwitches.isEmpty());
    Set<Attachment> needed = new HashSet<>();
    while (!open.isEmpty()) {
      Attachment next = open.remove();
      if (needed.add(next)) {
        open.addAll(next.needs);
        for (Node above = next.node.parent; above != null; above = above.parent) {
          if (above.attachment != null) {
            open.add(above.attachment);
          }
        }
      }
    }
    return needed;
  }

  /** A switch is thrown in the teardown that follows, while its driver still has its registers. */
  private static void armSwitches(Attachment attachment) {
    attachment.powerSwitches.forEach(attachment.holdings::afterResets);
  }

  private List<Attachment> attached() {
    return engine.tree.beneath(engine.tree.root()).stream()
        .flatMap(node -> Stream.ofNullable(node.attachment))
        .toList();
  }
}
