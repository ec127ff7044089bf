package dev.renga.disk.internal;

import dev.renga.disk.Job;
import dev.renga.disk.JobEvent;
import dev.renga.disk.internal.journal.Control;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** A job. Its state changes under the monitor of its batch, and is read without. */
final class DiskJob implements Job {
  private final Batch batch;
  private final JobBoard board;
  private final long id;
  private final String description;
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile State state = State.QUEUED;
  private volatile double progress;
  private volatile Set<CancelProperty> properties = Set.of();
  private volatile Optional<String> failure = Optional.empty();
  private Control.Request request = Control.Request.GO_ON;

  DiskJob(Batch batch, String description) {
    this.batch = batch;
    this.description = description;
    board = batch.disk.services.board();
    id = board.newId();
  }

  @Override
  public long id() {
    return id;
  }

  @Override
  public String disk() {
    return batch.disk.path;
  }

  @Override
  public String description() {
    return description;
  }

  @Override
  public State state() {
    return state;
  }

  @Override
  public double progress() {
    return progress;
  }

  @Override
  public Set<CancelProperty> cancelProperties() {
    return properties;
  }

  @Override
  public Optional<String> failure() {
    return failure;
  }

  @Override
  public boolean remove() {
    return batch.remove(this);
  }

  @Override
  public boolean cancel(boolean force, boolean reverse) {
    synchronized (batch) {
      boolean honoured =
          properties.contains(CancelProperty.CAN_CANCEL)
              && (force
                  || properties.contains(CancelProperty.STOPS_ON_CANCEL)
                  || (reverse && properties.contains(CancelProperty.REVERSES_ON_CANCEL)));
      if (honoured) {
        ask(force ? Control.Request.STOP : Control.Request.UNDO);
      }
      return honoured;
    }
  }

  @Override
  public boolean await(Duration timeout) throws InterruptedException {
    return ended.await(TimeUnit.NANOSECONDS.convert(timeout), TimeUnit.NANOSECONDS);
  }

  /** Leaves a request for the next point at which it can be met. A stop is never taken back. */
  void ask(Control.Request wish) {
    request = request == Control.Request.STOP ? request : wish;
  }

  void schedule() {
    board.add(this);
    post(JobEvent.Kind.SCHEDULED);
  }

  void start() {
    state = State.RUNNING;
    post(JobEvent.Kind.STARTED);
  }

  /** As {@link Control#enter}. */
  Control.Request enter(Set<CancelProperty> now, double reached) {
    Control.Request pending = request;
    if (pending != Control.Request.GO_ON) {
      request = Control.Request.GO_ON;
      // Until the mover has turned or stopped, there is nothing more to ask of it.
      setProperties(Set.of());
      return pending;
    }
    boolean passedPercent = (int) (reached * 100) != (int) (progress * 100);
    progress = reached;
    setProperties(now);
    if (passedPercent) {
      post(JobEvent.Kind.PROGRESS);
    }
    return pending;
  }

  private void setProperties(Set<CancelProperty> now) {
    if (!now.equals(properties)) {
      properties = now;
      post(JobEvent.Kind.CANCEL_PROPERTIES_CHANGED);
    }
  }

  void end(State how, Optional<String> why) {
    failure = why;
    properties = Set.of();
    progress = how == State.DONE ? 1 : how == State.CANCELLED ? 0 : progress;
    state = how;
    post(JobEvent.Kind.ENDED);
    ended.countDown();
  }

  private void post(JobEvent.Kind kind) {
    board.post(new JobEvent(kind, this, state, progress));
  }
}
