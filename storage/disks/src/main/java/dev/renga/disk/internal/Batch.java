package dev.renga.disk.internal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Job;
import dev.renga.disk.internal.journal.Control;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;

/** Jobs that run as one: those of a commit, or a recovery. Its monitor guards their states. */
abstract class Batch implements Control {
  private static final Logger LOG = System.getLogger(Batch.class.getName());

  final Disk disk;
  final Set<Long> touched;

  /** Opens when the disk has been read again and is no longer busy with these jobs. */
  final CountDownLatch released = new CountDownLatch(1);

  private final List<DiskJob> jobs = new ArrayList<>();
  private int wanted;
  private int running = -1;

  Batch(Disk disk, Set<Long> touched) {
    this.disk = disk;
    this.touched = Set.copyOf(touched);
  }

  /** Does the jobs from the first on, which is running. Returns how the last to run has ended. */
  abstract Job.State work(BlockHandle device) throws IOException;

  /** Lets go of what was held for the work. */
  void close() {}

  final synchronized List<Job> schedule(List<String> descriptions) {
    descriptions.forEach(description -> jobs.add(new DiskJob(this, description)));
    wanted = jobs.size();
    jobs.forEach(DiskJob::schedule);
    return List.copyOf(jobs);
  }

  /** On the disk's thread. */
  final void run() {
    if (!begin(0)) {
      return;
    }
    Job.State state = Job.State.FAILED;
    Optional<String> failure = Optional.of("an internal error; see the log");
    try (BlockHandle device = disk.open()) {
      state = work(device);
      failure = Optional.empty();
    } catch (IOException | RuntimeException | LinkageError e) {
      failure =
          Optional.of(e instanceof IOException ? String.valueOf(e.getMessage()) : e.toString());
      LOG.log(Level.INFO, "a job on " + disk.path + " failed", e);
    } finally {
      close();
      disk.queue.finish(this);
      synchronized (this) {
        jobs.get(running).end(state, failure);
        removeFrom(running + 1);
      }
    }
  }

  final boolean remove(DiskJob job) {
    boolean whole;
    synchronized (this) {
      if (job.state() != Job.State.QUEUED) {
        return false;
      }
      removeFrom(jobs.indexOf(job));
      whole = wanted == 0;
    }
    if (whole) {
      close();
      disk.queue.drop(this);
    }
    return true;
  }

  private void removeFrom(int first) {
    jobs.subList(first, Math.max(first, wanted))
        .forEach(job -> job.end(Job.State.REMOVED, Optional.empty()));
    wanted = Math.min(wanted, first);
  }

  /** Has the running job meet a request when it can, whatever its properties are. */
  final synchronized void ask(Request request) {
    jobs.get(Math.max(running, 0)).ask(request);
  }

  /** Removes the jobs that are queued, and stops the running one as if by force. */
  final void halt() {
    jobs.forEach(this::remove);
    ask(Request.STOP);
  }

  @Override
  public synchronized boolean begin(int job) {
    if (job >= wanted) {
      return false;
    }
    if (running >= 0) {
      jobs.get(running).end(Job.State.DONE, Optional.empty());
    }
    running = job;
    jobs.get(job).start();
    return true;
  }

  @Override
  public synchronized int jobs() {
    return wanted;
  }

  @Override
  public final synchronized Request enter(Set<Job.CancelProperty> properties, double progress) {
    return jobs.get(running).enter(properties, progress);
  }

  @Override
  public void writeTable(int step, Work writes) throws IOException {
    disk.withTable(writes);
  }
}
