package dev.renga.virtio.internal;

import dev.renga.driver.DriverContext;
import dev.renga.virtio.RequestQueue;
import dev.renga.virtio.SharedQueue;
import dev.renga.virtio.Virtqueue;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * One ring for several {@link Track}s. Whoever looks at the ring, a polling client or the
 * transport's thread, reaps for all of them and fills the room that this makes. That runs no driver
 * code, and nothing touches the transport under the lock.
 */
final class SharedRing implements SharedQueue {
  /** How often in the span of a time-out the chains in flight are looked over. */
  private static final int ROUNDS = 8;

  private static final long NOT_SEEN = 0;

  private final DriverContext context;
  private final Link link;
  private final SplitRing ring;
  private final long timeoutNanos;
  private final ReentrantLock lock = new ReentrantLock();

  // By token: whose chain it is, that one's tag, and when it was first seen to be unfinished.
  private final @Nullable Track[] owners;
  private final int[] tags;
  private final long[] seenAt;

  private final Queue<Track> waitingForRoom = new ArrayDeque<>();
  private final List<Track> armed = new ArrayList<>();
  private volatile boolean anyArmed;
  private volatile long nextRound = System.nanoTime();
  private int inFlight;
  private int lastFree;
  private boolean notificationDue;

  SharedRing(DriverContext context, Link link, SplitRing ring) {
    this.context = context;
    this.link = link;
    this.ring = ring;
    timeoutNanos = link.timeout().toNanos();
    owners = new Track[ring.capacity()];
    tags = new int[ring.capacity()];
    seenAt = new long[ring.capacity()];
    ring.setInterrupts(false);
  }

  @Override
  public int maxSegments() {
    return ring.maxSegments();
  }

  @Override
  public RequestQueue requests(int requests, int bytes) throws IOException {
    BlockingRequests queue =
        new BlockingRequests(context, link, this, Math.min(requests, ring.capacity()), bytes);
    link.onBreak(queue::broken);
    return queue;
  }

  @Override
  public Lane openLane(int tags, Runnable wake) {
    if (tags < 1 || (long) tags * maxSegments() > 1 << 24) {
      throw new IllegalArgumentException("no lane has " + tags + " tags");
    }
    HeadStart headStart = new HeadStart(() -> link.notifyQueue(index()), System::nanoTime);
    return new PolledLane(this, tags, wake, headStart);
  }

  int index() {
    return ring.index();
  }

  void checkUsable() throws IOException {
    link.check();
    ring.checkStarted();
  }

  void lock() {
    lock.lock();
  }

  /** Unlocks, and then notifies the device of what was published meanwhile. */
  void unlock() {
    boolean notify = notificationDue && lock.getHoldCount() == 1;
    notificationDue &= !notify;
    lock.unlock();
    if (notify) {
      try {
        link.notifyQueue(ring.index());
      } catch (IOException reported) {
        // The link is broken, and tells each user why.
      }
    }
  }

  Condition newCondition() {
    return lock.newCondition();
  }

  /** With the lock: gives the device a track's added chains, as many as there is room for. */
  void offer(Track track) throws IOException {
    checkUsable();
    boolean inLine = track.isWaiting();
    track.kicked();
    if (!inLine && track.isWaiting()) {
      waitingForRoom.add(track);
    }
    fill();
  }

  /** With the lock: has the device interrupt until the track is disarmed. */
  void arm(Track track) throws IOException {
    link.check();
    if (!track.armed) {
      track.armed = true;
      armed.add(track);
      anyArmed = true;
      ring.setInterrupts(true);
    }
    collect();
  }

  /** With the lock. */
  void disarm(Track track) {
    if (track.armed) {
      track.armed = false;
      armed.remove(track);
      anyArmed = !armed.isEmpty();
      // The memory of a broken link's ring may be another's by now.
      if (!anyArmed && !link.isBroken()) {
        ring.setInterrupts(false);
      }
    }
  }

  /** Reaps what has finished. */
  void poll(HeadStart headStart) throws IOException {
    link.check();
    if (ring.mayHaveFinished()) {
      if (inFlight == 1) { // Only a hint, without the lock.
        headStart.finished();
      }
      lock();
      try {
        collect();
      } finally {
        unlock();
      }
    } else if (inFlight == 1 && headStart.isEager() && ring.seemsTaken()) {
      headStart.taken();
    }
  }

  /** The device has interrupted. */
  void onUsed() {
    if (anyArmed) {
      lock();
      try {
        collect();
      } catch (IOException reported) {
        // The link is broken, and tells each user why.
      } finally {
        unlock();
      }
    }
  }

  /** Ends every wait, once the link is broken. */
  void broken() {
    lock();
    try {
      List.copyOf(armed).forEach(Track::broken);
    } finally {
      unlock();
    }
  }

  /** Fails the node if a chain is overdue. Chains are timed from here, so adding reads no clock. */
  void checkProgress() throws IOException {
    long now = System.nanoTime();
    if (now - nextRound < 0) {
      return;
    }
    nextRound = now + timeoutNanos / ROUNDS;
    boolean overdue = false;
    lock();
    try {
      collect();
      for (int token = 0; token < owners.length; token++) {
        if (owners[token] != null && seenAt[token] == NOT_SEEN) {
          seenAt[token] = now | 1;
        }
        overdue |= owners[token] != null && now - seenAt[token] >= timeoutNanos;
      }
    } finally {
      unlock();
    }
    if (overdue) {
      throw link.stalled(ring.index());
    }
  }

  private void collect() throws IOException {
    for (int token = ring.reap(); token != Virtqueue.NONE; token = ring.reap()) {
      Track owner = Objects.requireNonNull(owners[token]);
      owners[token] = null;
      inFlight--;
      owner.finished(tags[token], ring.written());
    }
    fill();
  }

  /** Tracks take turns, a chain each. */
  private void fill() throws IOException {
    while (inFlight < owners.length && !waitingForRoom.isEmpty()) {
      Track track = waitingForRoom.remove();
      do {
        int token = freeToken(track.preferredToken());
        tags[token] = track.place(ring, token);
        owners[token] = track;
        seenAt[token] = NOT_SEEN;
        inFlight++;
      } while (track.isWaiting() && inFlight < owners.length && waitingForRoom.isEmpty());
      if (track.isWaiting()) {
        waitingForRoom.add(track);
      }
    }
    notificationDue |= ring.publish();
  }

  private int freeToken(int preferred) {
    if (preferred != Virtqueue.NONE && owners[preferred] == null) {
      return preferred;
    }
    do {
      lastFree = lastFree + 1 == owners.length ? 0 : lastFree + 1;
    } while (owners[lastFree] != null);
    return lastFree;
  }
}
