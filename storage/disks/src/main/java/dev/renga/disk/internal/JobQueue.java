package dev.renga.disk.internal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.EditException;
import dev.renga.disk.Job;
import dev.renga.disk.Recovery;
import dev.renga.disk.internal.journal.Journal;
import dev.renga.disk.internal.journal.Replay;
import dev.renga.disk.internal.journal.Script;
import dev.renga.disk.internal.plan.Plan;
import dev.renga.disk.internal.plan.Task;
import dev.renga.disk.internal.table.Layout;
import dev.renga.disk.internal.table.Mark;
import dev.renga.disk.internal.table.Overlay;
import dev.renga.driver.DriverContext;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One disk's jobs, and what they keep busy. The disk's monitor guards it. */
final class JobQueue {
  private static final Logger LOG = System.getLogger(JobQueue.class.getName());

  /** How long a disk that is being attached waits for its recovery, before that goes on alone. */
  private static final Duration RECOVERY_WAIT = Duration.ofSeconds(10);

  private final Disk disk;
  private final List<Batch> batches = new ArrayList<>();
  private @Nullable Executor thread;

  /** What an interrupted edit keeps busy. */
  private Set<Long> stranded = Set.of();

  private volatile Optional<Interruption> interruption = Optional.empty();

  /**
   * An edit whose mark is on the disk while no job runs it.
   *
   * @param isOurs whether its journal is here, fits, and was begun on this very file or device
   */
  record Interruption(Mark mark, String edit, String problem, boolean isOurs) {}

  JobQueue(Disk disk) {
    this.disk = disk;
  }

  boolean isIdle() {
    synchronized (disk) {
      return batches.isEmpty();
    }
  }

  Optional<String> problem() {
    return interruption.map(Interruption::problem);
  }

  void checkNotInterrupted() throws EditException {
    Optional<String> problem = problem();
    if (problem.isPresent()) {
      throw new EditException(disk.name() + ": " + problem.get());
    }
  }

  /** The layout as it will be once the jobs have run. */
  Layout planned() throws IOException {
    synchronized (disk) {
      Layout layout =
          disk.layout()
              .orElseThrow(() -> new IOException(disk.name() + " is gone, or has no driver"));
      for (Batch batch : batches) {
        if (batch instanceof CommitBatch commit && !commit.plan.rewrites().isEmpty()) {
          layout = layout.with(disk.id, commit.plan.result().content(disk.id).orElseThrow());
        }
      }
      return layout;
    }
  }

  List<Job> commit(Plan plan, SystemLoans loans) throws IOException {
    synchronized (disk) {
      Layout planned = planned();
      Protection.check(disk, planned, plan.touched());
      Plan fitted = plan.on(planned);
      return enqueue(
          new CommitBatch(disk, fitted, loans),
          fitted.tasks().stream().map(Task::description).toList());
    }
  }

  private List<Job> enqueue(Batch batch, List<String> descriptions) throws EditException {
    // Fenced first and checked then, so that no handle can slip in between.
    batches.add(batch);
    fence();
    try {
      if (batch instanceof CommitBatch) {
        Protection.checkUnused(disk, batch.touched);
      }
    } catch (EditException e) {
      drop(batch);
      throw e;
    }
    List<Job> jobs = batch.schedule(descriptions);
    thread = thread != null ? thread : JobBoard.serial("renga-disk-jobs-" + disk.id);
    thread.execute(batch::run);
    return jobs;
  }

  void drop(Batch batch) {
    synchronized (disk) {
      batches.remove(batch);
      fence();
    }
    batch.released.countDown();
  }

  private void fence() {
    Set<Long> busy = new HashSet<>(stranded);
    batches.forEach(batch -> busy.addAll(batch.touched));
    disk.setBusy(busy);
  }

  /** After a batch's work: has the tree follow the disk, and frees what is safe to use again. */
  void finish(Batch batch) {
    try {
      synchronized (disk) {
        stranded = Set.copyOf(Stream.concat(stranded.stream(), batch.touched.stream()).toList());
      }
      try {
        disk.rescan();
        lookForMark();
      } finally {
        drop(batch);
      }
      disk.services.settle();
    } catch (IOException | RuntimeException e) {
      LOG.log(
          Level.INFO,
          "cannot read " + disk.path + " after a job; it stays busy until it can be read",
          e);
    }
  }

  /** Notes whether an edit was interrupted. No job may be at work. */
  void lookForMark() throws IOException {
    Optional<Interruption> found = Optional.empty();
    try (BlockHandle device = disk.open()) {
      Optional<Mark> mark = Mark.find(new Overlay(device));
      if (mark.isPresent()) {
        found = Optional.of(examine(device, mark.get()));
      }
    }
    synchronized (disk) {
      interruption = found;
      stranded = found.isEmpty() ? Set.of() : stranded.isEmpty() ? Set.of(disk.id) : stranded;
      fence();
    }
  }

  private Interruption examine(BlockHandle device, Mark mark) {
    try (Journal journal = Journal.open(disk.services.journals(), mark.journal())) {
      Replay.verify(device, journal);
      Script script = journal.script();
      boolean here = script.place().equals(disk.name());
      String where = here ? "" : " on " + script.place();
      return new Interruption(
          mark,
          script.description(),
          "an edit was interrupted"
              + where
              + " ("
              + script.description()
              + "); "
              + (here ? "" : "if this is that disk and no copy, ")
              + "run disk:recover",
          here && !device.isReadOnly());
    } catch (IOException e) {
      return new Interruption(mark, "", "an edit was interrupted, and " + e.getMessage(), false);
    }
  }

  Job recover(Recovery how) throws EditException {
    synchronized (disk) {
      if (!batches.isEmpty()) {
        throw new EditException(disk.path + " is busy; see disk:jobs");
      }
      Interruption found =
          interruption.orElseThrow(
              () -> new EditException(disk.name() + " has no interrupted edit"));
      if (found.edit.isEmpty() && how != Recovery.ABANDON) {
        throw new EditException(disk.name() + ": " + found.problem);
      }
      String verb = how.name().toLowerCase(Locale.ROOT);
      interruption = Optional.empty();
      return enqueue(
              new RecoveryBatch(disk, stranded, found.mark, how),
              List.of(
                  verb + " the interrupted edit" + (found.edit.isEmpty() ? "" : ": " + found.edit)))
          .get(0);
    }
  }

  /** For a disk that is being attached: finishes an edit of ours, or warns of another. */
  void resume(DriverContext context) throws InterruptedIOException {
    try {
      Batch recovery;
      disk.withTable(this::lookIfIdle);
      synchronized (disk) {
        if (!batches.isEmpty() || interruption.filter(Interruption::isOurs).isEmpty()) {
          problem().ifPresent(problem -> context.warn(disk.name() + ": " + problem));
          return;
        }
        context.warn(
            disk.name()
                + ": finishing an edit that was interrupted: "
                + interruption.orElseThrow().edit);
        recover(Recovery.FINISH);
        recovery = batches.get(0);
      }
      if (!recovery.released.await(RECOVERY_WAIT.toSeconds(), TimeUnit.SECONDS)) {
        LOG.log(Level.INFO, "the recovery of " + disk.path + " goes on as a job");
      }
    } catch (InterruptedException e) {
      throw Services.interrupted();
    } catch (IOException unreadable) {
      LOG.log(Level.DEBUG, "the scan of " + disk.path + " will report this", unreadable);
    }
  }

  /** Under the table lock, without which no job can mark the disk. */
  void lookIfIdle() throws IOException {
    if (isIdle()) {
      lookForMark();
    }
  }

  /** Removes the queued jobs, and stops the running one where it is. */
  void halt() throws InterruptedIOException {
    List<Batch> all;
    synchronized (disk) {
      all = List.copyOf(batches);
    }
    all.forEach(Batch::halt);
    try {
      for (Batch batch : all) {
        if (!batch.released.await(Services.PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
          LOG.log(Level.WARNING, "a job on " + disk.path + " does not stop");
        }
      }
    } catch (InterruptedException e) {
      throw Services.interrupted();
    }
  }
}
