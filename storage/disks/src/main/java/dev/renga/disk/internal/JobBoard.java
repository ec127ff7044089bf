package dev.renga.disk.internal;

import dev.renga.disk.Job;
import dev.renga.disk.JobEvent;
import dev.renga.disk.JobListener;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** The jobs of all disks, and their listeners. Thread-safe. */
final class JobBoard {
  private static final Logger LOG = System.getLogger(JobBoard.class.getName());
  private static final int ENDED_KEPT = 100;

  final List<JobListener> listeners = new CopyOnWriteArrayList<>();

  private final List<Job> jobs = new CopyOnWriteArrayList<>();
  private final AtomicLong lastId = new AtomicLong();
  private final Executor events = serial("renga-disk-events");

  /** Runs tasks in order, on a thread that exists only while there are any. */
  static Executor serial(String name) {
    return new ThreadPoolExecutor(
        0,
        1,
        1,
        TimeUnit.SECONDS,
        new LinkedBlockingQueue<>(),
        task -> {
          Thread thread = new Thread(null, task, name, 0, false);
          thread.setContextClassLoader(null);
          thread.setDaemon(true);
          return thread;
        });
  }

  long newId() {
    return lastId.incrementAndGet();
  }

  void add(Job job) {
    List<Job> ended = jobs.stream().filter(one -> one.state().hasEnded()).toList();
    jobs.removeAll(ended.subList(0, Math.max(0, ended.size() - ENDED_KEPT)));
    jobs.add(job);
  }

  List<Job> jobs() {
    return List.copyOf(jobs);
  }

  void post(JobEvent event) {
    for (JobListener listener : listeners) {
      events.execute(
          () -> {
            try {
              listener.jobChanged(event);
            } catch (RuntimeException e) {
              LOG.log(Level.WARNING, "a job listener threw " + e, e);
            }
          });
    }
  }
}
