package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.driver.Action;
import dev.renga.driver.DriverContext;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.DmaBuffer;
import dev.renga.spi.DriverSource;
import dev.renga.spi.Publisher;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * All that one attachment took, and the steps that give it back. Thread-safe. No driver code runs
 * under its lock, and the steps that call any are for a worker.
 */
final class Holdings {
  private final Supervisor supervisor;
  private final Duration timeLimit;
  private final String who;

  // In the order of taking.
  private final List<Publisher.Binding> bindings = new ArrayList<>(0);
  private final List<ThreadedInterrupt> interrupts = new ArrayList<>(0);
  private final List<Thread> threads = new ArrayList<>(0);
  private final List<Action> flushes = new ArrayList<>(0);
  private final List<Action> aborts = new ArrayList<>(0);
  private final List<Action> resets = new ArrayList<>(0);
  private final List<Nap> naps = new ArrayList<>(0);
  private final Set<Owned> owned = new LinkedHashSet<>(0);

  /** Whether clients are let in: attached, and not suspended or leaving. */
  private boolean serving;

  private @Nullable String abortedBecause;
  private @Nullable CompletableFuture<Boolean> earlyAborts;
  private volatile boolean successorExpected = true;
  private volatile boolean open = true;
  private volatile boolean released;

  private record Nap(Action suspend, Action resume) {}

  /** Compared by identity, whatever the resource thinks of equality. */
  private static final class Owned {
    final AutoCloseable resource;
    final boolean dma;

    Owned(AutoCloseable resource, boolean dma) {
      this.resource = resource;
      this.dma = dma;
    }
  }

  Holdings(Workers workers, Duration timeLimit, String who) {
    supervisor = new Supervisor(workers, timeLimit, who);
    this.timeLimit = timeLimit;
    this.who = who;
  }

  Duration timeLimit() {
    return timeLimit;
  }

  /** Whether the driver may still take things. */
  boolean isOpen() {
    return open;
  }

  /** Whether the driver has lost even its registers. */
  boolean isReleased() {
    return released;
  }

  /**
   * Whether clients are let in. After a refused suspend they are, unless the driver is beyond that.
   */
  synchronized boolean isServing() {
    return serving;
  }

  void attachAbandoned(Workers.Overdue call) {
    supervisor.abandoned(call);
  }

  void expectNoSuccessor() {
    successorExpected = false;
  }

  /** If a flush is due, who failed in it and why goes to the listener, and not to the user. */
  synchronized void reportUnflushedTo(BiConsumer<String, String> listener) {
    if (serving && !flushes.isEmpty()) {
      supervisor.reportUnflushedTo(listener);
    }
  }

  void checkOpen() {
    if (!open) {
      throw new IllegalStateException(who + " has been detached");
    }
  }

  List<String> devfsPaths() {
    return copy(bindings).stream().flatMap(binding -> binding.path().stream()).toList();
  }

  /** Books an entry, and says whether clients can reach it at once. */
  synchronized boolean add(Publisher.Binding binding) {
    if (!open || abortedBecause != null) {
      binding.revoke(who + " has been detached");
      checkOpen();
    }
    bindings.add(binding);
    if (serving) {
      binding.open();
    }
    return serving;
  }

  void add(ThreadedInterrupt interrupt) {
    book(interrupts, interrupt);
  }

  synchronized void start(Thread thread) {
    threads.removeIf(earlier -> !earlier.isAlive());
    book(threads, thread);
    thread.start();
  }

  void onFlush(Action action) {
    book(flushes, action);
  }

  void onAbort(Action action) {
    book(aborts, action);
  }

  void onReset(Action action) {
    book(resets, action);
  }

  /** Books a reset action that runs after all the others. */
  synchronized void afterResets(Action action) {
    resets.add(0, action);
  }

  void onSuspend(Action suspend, Action resume) {
    book(naps, new Nap(suspend, resume));
  }

  void own(AutoCloseable resource) {
    bookOrClose(new Owned(requireNonNull(resource), false));
  }

  DmaBuffer ownDma(DmaBuffer buffer) {
    Owned booking = new Owned(buffer, true);
    bookOrClose(booking);
    return new OwnedDma(
        buffer,
        () -> {
          // Once the teardown has begun, it alone decides whether the memory is safe to free.
          synchronized (this) {
            return open && abortedBecause == null && owned.remove(booking);
          }
        });
  }

  /** Lets clients in. */
  synchronized void open() {
    serving = abortedBecause == null;
    bindings.forEach(Publisher.Binding::open);
  }

  /**
   * Fails new calls at once. Never blocks.
   *
   * @return the driver's part in failing the pending ones, if it has any, which a worker must run
   */
  synchronized Optional<Runnable> abort(String reason) {
    if (abortedBecause != null) {
      return Optional.empty();
    }
    abortedBecause = reason;
    supervisor.hush();
    serving = false;
    bindings.forEach(binding -> binding.revoke(reason));
    if (aborts.isEmpty()) {
      return Optional.empty();
    }
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    earlyAborts = done;
    return Optional.of(
        () -> {
          runAll("failing its pending calls", take(aborts));
          done.complete(true);
        });
  }

  /** Holds, drains, flushes and suspends. If any of that fails, undoes it and returns the cause. */
  Optional<Throwable> suspend() {
    Optional<Throwable> refusal = quiesce();
    List<Nap> all = copy(naps);
    int awake = all.size();
    while (refusal.isEmpty() && awake > 0) {
      refusal = supervisor.call("suspend", all.get(awake - 1).suspend);
      awake -= refusal.isEmpty() ? 1 : 0;
    }
    if (refusal.isEmpty() && !pause(copy(interrupts))) {
      refusal = Optional.of(overdue("an interrupt handler"));
    }
    if (refusal.isPresent() && !(refusal.get() instanceof TimeoutException)) {
      wake(all.subList(awake, all.size()))
          .ifPresent(error -> supervisor.complain("resuming", error));
    }
    return refusal;
  }

  Optional<Throwable> resume() {
    return wake(copy(naps));
  }

  /** The steps that {@link DriverContext} promises, each of which runs whatever the others did. */
  void tearDown(String reason, DriverSource.Lease lease) {
    Optional<Throwable> unfinished = isServing() ? quiesce() : Optional.empty();
    supervisor.flushEnded(unfinished, abortedBecause());
    if (unfinished.orElse(null) instanceof TimeoutException) {
      abort(reason + ", and its I/O did not end").ifPresent(Runnable::run);
    }
    synchronized (this) {
      open = false;
      serving = false;
    }
    // An abort that is under way goes from the top down, and must not be overtaken.
    earlyAborts().ifPresent(CompletableFuture::join);
    runAll("failing its pending calls", take(aborts));
    if (!drain()) {
      supervisor.doubt();
    }
    stopInterruptsAndThreads();
    reset();
    release();
    for (Publisher.Binding binding : take(bindings)) {
      if (successorExpected) {
        binding.retire(reason);
      } else {
        binding.revoke(reason);
      }
      binding.deviceStopped(supervisor.mayFreeMemory());
    }
    supervisor.attempt("releasing the driver", lease::close);
  }

  private Optional<Throwable> quiesce() {
    synchronized (this) {
      serving = false;
      bindings.forEach(Publisher.Binding::hold);
    }
    if (!drain()) {
      return Optional.of(overdue("a devfs call"));
    }
    Optional<Throwable> first = Optional.empty();
    for (Action flush : newestFirst(copy(flushes))) {
      Optional<Throwable> error =
          abortedBecause().isPresent() ? Optional.empty() : supervisor.call("flush", flush);
      first = first.or(() -> error);
    }
    return first;
  }

  private Optional<Throwable> wake(List<Nap> asleep) {
    copy(interrupts).forEach(ThreadedInterrupt::unpause);
    for (Nap nap : asleep) {
      Optional<Throwable> error = supervisor.call("resume", nap.resume);
      if (error.isPresent()) {
        return error;
      }
    }
    open();
    return Optional.empty();
  }

  private boolean drain() {
    try {
      for (Publisher.Binding binding : copy(bindings)) {
        if (!binding.drain(timeLimit)) {
          return false;
        }
      }
      return true;
    } catch (InterruptedException e) {
      return false;
    }
  }

  private static boolean pause(List<ThreadedInterrupt> lines) {
    lines.forEach(ThreadedInterrupt::pause);
    return lines.stream().allMatch(ThreadedInterrupt::awaitIdle);
  }

  private void stopInterruptsAndThreads() {
    List<ThreadedInterrupt> lines = take(interrupts);
    List<Thread> running = take(threads);
    running.forEach(Thread::interrupt);
    if (!pause(lines)) {
      supervisor.doubt();
    }
    runAll(
        "disconnecting its interrupt",
        lines.stream().<Action>map(line -> line::disconnect).toList());
    for (Thread thread : running) {
      if (!supervisor.attempt("stopping its thread", thread::join)) {
        supervisor.doubt();
      }
    }
  }

  private void reset() {
    for (Action reset : newestFirst(take(resets))) {
      Optional<Throwable> error = supervisor.call("reset", reset);
      if (error.isPresent() && !(error.get() instanceof DeviceGoneException)) {
        supervisor.doubt();
        supervisor.complain("resetting the device", error.get());
      }
    }
  }

  private void release() {
    int kept = 0;
    for (Owned booking : newestFirst(take(owned))) {
      if (booking.dma && (kept > 0 || !supervisor.mayFreeMemory())) {
        kept++;
      } else {
        supervisor.attempt("closing a resource", booking.resource::close);
      }
    }
    released = true;
    take(flushes);
    take(naps);
    if (kept > 0) {
      supervisor.reportKept(kept);
    }
  }

  private void runAll(String what, List<Action> actions) {
    newestFirst(actions).forEach(action -> supervisor.attempt(what, action));
  }

  private Throwable overdue(String what) {
    return new Workers.Overdue(what, timeLimit);
  }

  private void bookOrClose(Owned booking) {
    try {
      book(owned, booking);
    } catch (IllegalStateException detached) {
      supervisor.attempt("closing a resource", booking.resource::close);
      throw detached;
    }
  }

  private synchronized <T> void book(Collection<T> list, T item) {
    checkOpen();
    list.add(item);
  }

  private synchronized Optional<String> abortedBecause() {
    return Optional.ofNullable(abortedBecause);
  }

  private synchronized Optional<CompletableFuture<Boolean>> earlyAborts() {
    return Optional.ofNullable(earlyAborts);
  }

  private synchronized <T> List<T> copy(Collection<T> items) {
    return List.copyOf(items);
  }

  private synchronized <T> List<T> take(Collection<T> items) {
    List<T> taken = List.copyOf(items);
    items.clear();
    return taken;
  }

  private static <T> List<T> newestFirst(List<T> items) {
    List<T> reversed = new ArrayList<>(items);
    Collections.reverse(reversed);
    return reversed;
  }
}
