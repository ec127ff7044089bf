package dev.renga.manager.internal;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The loads, attaches and detaches under way. Only a few start at once, so that a large tree does
 * not become as many threads; slow ones stop counting, so that they hold up no other.
 */
final class Jobs {
  private static final int AT_ONCE = 4;
  private static final Duration SLOW = Duration.ofMillis(50);

  private final Loop loop;
  private final Queue<Consumer<Job>> queue = new ArrayDeque<>();
  private @Nullable Future<?> nextRound;
  private long round;
  private int startedThisRound;
  private int unfinished;
  private long everSubmitted;

  /** One piece of work that has started. */
  final class Job {
    private final long startedIn = round;

    /** From any thread, once: ends the job and has the loop take in its result. */
    void finish(Runnable result) {
      loop.post(
          () -> {
            unfinished--;
            if (startedIn == round) {
              startedThisRound--;
            }
            try {
              result.run();
            } finally {
              startSome();
            }
          });
    }
  }

  Jobs(Loop loop) {
    this.loop = loop;
  }

  /** Queues work. The starter runs on the loop, and hands its job to a worker. */
  void submit(Consumer<Job> starter) {
    unfinished++;
    everSubmitted++;
    queue.add(starter);
    startSome();
  }

  boolean isIdle() {
    return unfinished == 0;
  }

  /** Grows with every job, so that a caller can tell whether any came in between. */
  long everSubmitted() {
    return everSubmitted;
  }

  private void startSome() {
    while (startedThisRound < AT_ONCE && !queue.isEmpty()) {
      startedThisRound++;
      queue.remove().accept(new Job());
    }
    if (!queue.isEmpty() && nextRound == null) {
      nextRound =
          loop.after(
              SLOW,
              () -> {
                nextRound = null;
                round++;
                startedThisRound = 0;
                startSome();
              });
    }
  }
}
