package dev.renga.virtio.internal;

import dev.renga.virtio.SharedQueue;
import dev.renga.virtio.Virtqueue;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;

/** A lane. Looking for finished chains takes the ring's lock only if there are some. */
final class PolledLane extends Track implements SharedQueue.Lane {
  /** The clock is read once in so many looks that find nothing. */
  private static final int LOOKS_PER_CLOCK = 64;

  private final SharedRing ring;
  private final Runnable wake;
  private final HeadStart headStart;
  private final boolean[] inFlight;

  /** Finished chains, each a tag and the bytes written. Any thread adds, under the ring's lock. */
  private final long[] finished;

  private final AtomicInteger finishedCount = new AtomicInteger();
  private int reaped;
  private int written;
  private int looks;

  PolledLane(SharedRing ring, int tags, Runnable wake, HeadStart headStart) {
    super(tags, ring.maxSegments());
    this.ring = ring;
    this.wake = wake;
    this.headStart = headStart;
    inFlight = new boolean[tags];
    finished = new long[Integer.highestOneBit(2 * tags - 1)];
  }

  @Override
  public Virtqueue.Chain chain(int tag) {
    if (inFlight[tag]) {
      throw new IllegalStateException("tag " + tag + " is in flight");
    }
    startChain(tag);
    return this;
  }

  @Override
  void onAdded(int tag) {
    inFlight[tag] = true;
  }

  @Override
  public void kick() throws IOException {
    if (hasAdded()) {
      headStart.kicking();
      ring.lock();
      try {
        ring.offer(this);
      } finally {
        ring.unlock();
      }
    }
  }

  @Override
  public int reap() throws IOException {
    if (reaped == finishedCount.get()) {
      ring.poll(headStart);
      if (reaped == finishedCount.get()) {
        if (++looks % LOOKS_PER_CLOCK == 0) {
          ring.checkProgress();
        }
        return Virtqueue.NONE;
      }
    }
    long entry = finished[reaped++ & (finished.length - 1)];
    int tag = (int) entry;
    written = (int) (entry >>> 32);
    inFlight[tag] = false;
    return tag;
  }

  @Override
  public int written() {
    return written;
  }

  @Override
  public void arm() throws IOException {
    ring.lock();
    try {
      ring.arm(this);
    } finally {
      ring.unlock();
    }
    ring.checkProgress();
  }

  @Override
  public void close() {
    ring.lock();
    try {
      ring.disarm(this);
    } finally {
      ring.unlock();
    }
  }

  @Override
  void finished(int tag, int bytes) {
    int count = finishedCount.getPlain();
    finished[count & (finished.length - 1)] = (long) bytes << 32 | tag;
    finishedCount.setRelease(count + 1);
    wakeIfArmed();
  }

  @Override
  void broken() {
    wakeIfArmed();
  }

  private void wakeIfArmed() {
    if (armed) {
      ring.disarm(this);
      wake.run();
    }
  }
}
