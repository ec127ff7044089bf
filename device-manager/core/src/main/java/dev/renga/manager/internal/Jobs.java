package dev.renga.manager.internal;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * The loads, attaches and detaches under way. A few lanes work through them, so that a large tree
 * does not become as many threads; a slow lane stops counting, so that it holds up no other job.
 */
final class Jobs {
  private static final int AT_ONCE = 4;
  private static final Duration SLOW = Duration.ofMillis(50);

  private final Loop loop;
  private final Executor workers;
  private final Queue<Runnable> queue = new ArrayDeque<>();
  private boolean roundIsTimed;
  private long round;
  private int lanesThisRound;
  private int unfinished;
  private long everSubmitted;

  Jobs(Loop loop, Executor workers) {
    this.loop = loop;
    this.workers = workers;
  }

  /** Queues work for a worker. It must lead to one {@link #finish}, even if it never returns. */
  void submit(Runnable work) {
    unfinished++;
    everSubmitted++;
    queue.add(work);
    if (lanesThisRound < AT_ONCE) {
      addLane();
    } else {
      timeRound();
    }
  }

  /** From any thread: ends a job, and has the loop take in its result. */
  void finish(Runnable result) {
    loop.takeTurn(
        () -> {
          unfinished--;
          result.run();
        });
  }

  boolean isIdle() {
    return unfinished == 0;
  }

  /** Grows with every job, so that a caller can tell whether any came in between. */
  long everSubmitted() {
    return everSubmitted;
  }

  private void addLane() {
    lanesThisRound++;
    workers.execute(new Lane());
  }

  private void timeRound() {
    if (!roundIsTimed) {
      roundIsTimed = true;
      loop.after(SLOW, this::nextRound);
    }
  }

  private void nextRound() {
    roundIsTimed = false;
    round++;
    lanesThisRound = 0;
    while (lanesThisRound < Math.min(AT_ONCE, queue.size())) {
      addLane();
    }
    if (queue.size() > lanesThisRound) {
      timeRound();
    }
  }

  private final class Lane implements Runnable {
    private final long startedIn = round;
    private @Nullable Runnable work;

    @Override
    public void run() {
      while (loop.takeTurn(this::takeWork) && work != null) {
        try {
          work.run();
        } catch (RuntimeException | Error e) {
          Loop.report(e);
        }
      }
    }

    private void takeWork() {
      work = startedIn == round ? queue.poll() : null;
      if (work == null && startedIn == round) {
        lanesThisRound--;
      }
    }
  }
}
