package dev.renga.devfs.internal;

import dev.renga.devfs.DevfsEntry;
import dev.renga.hardware.DeviceGoneException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One path in devfs. Handles point here, so they outlive the drivers that serve it in turn. */
final class Entry {
  private final String path;
  private final DevfsEntry.Kind kind;
  private final String identity;
  private final AtomicInteger handles = new AtomicInteger();
  private final AtomicLong changes = new AtomicLong();
  private final AtomicReference<byte @Nullable []> bequest = new AtomicReference<>();
  private final List<Runnable> watchers = new CopyOnWriteArrayList<>();
  private volatile @Nullable Tenure tenure;
  private volatile @Nullable String goneBecause;
  private volatile String vacancyReason = "";
  private volatile String publisher;
  private volatile String node;
  private volatile long size;

  private record Snapshot(
      String path,
      DevfsEntry.Kind kind,
      String publisher,
      Optional<String> node,
      OptionalLong size,
      int openHandles)
      implements DevfsEntry {}

  Entry(String path, Tenure first) {
    this.path = path;
    kind = first.kind();
    identity = first.identity();
    publisher = first.owner().driver();
    node = first.owner().node();
  }

  String path() {
    return path;
  }

  DevfsEntry.Kind kind() {
    return kind;
  }

  /** Whether the handles here can carry on with that device. */
  boolean isSameDevice(Tenure successor) {
    return kind == successor.kind() && identity.equals(successor.identity());
  }

  String publisher() {
    return publisher;
  }

  String node() {
    return node;
  }

  String vacancyReason() {
    return vacancyReason;
  }

  /** What a driver left for the next. It outlasts any attach that fails. */
  AtomicReference<byte @Nullable []> bequest() {
    return bequest;
  }

  DevfsEntry snapshot() {
    return new Snapshot(
        path,
        kind,
        publisher,
        node.isEmpty() ? Optional.empty() : Optional.of(node),
        kind == DevfsEntry.Kind.BLOCK ? OptionalLong.of(size) : OptionalLong.empty(),
        handles.get());
  }

  void countHandles(int change) {
    handles.addAndGet(change);
  }

  /** Notes a disk's size for listings, which never call a driver. */
  void sawSize(long bytes) {
    size = bytes;
  }

  void serveWith(Tenure successor) {
    publisher = successor.owner().driver();
    node = successor.owner().node();
    size = successor.size();
    bequest.set(null);
    tenure = successor;
    changed();
  }

  void vacate(String reason) {
    vacancyReason = reason;
    tenure = null;
  }

  void end(String reason) {
    goneBecause = reason;
    tenure = null;
    changed();
  }

  /**
   * The tenure to call, or null while there is none.
   *
   * @throws DeviceGoneException if there never will be one again
   */
  @Nullable Tenure tenure() throws DeviceGoneException {
    String reason = goneBecause;
    if (reason != null) {
      throw new DeviceGoneException(path + " is gone: " + reason);
    }
    return tenure;
  }

  /** A stamp to take before looking, and to give to {@link #awaitChange} after finding nothing. */
  long stamp() {
    return changes.get();
  }

  /** Wakes all who wait: for a driver, for data or for room. */
  synchronized void changed() {
    changes.incrementAndGet();
    notifyAll();
    watchers.forEach(Runnable::run);
  }

  /** Those who wait elsewhere than in {@link #awaitChange}. They must not block. */
  List<Runnable> watchers() {
    return watchers;
  }

  synchronized void awaitChange(long stamp, Deadline deadline) throws InterruptedIOException {
    try {
      while (changes.get() == stamp && !deadline.hasPassed()) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline.nanosLeft());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for " + path);
    }
  }
}
