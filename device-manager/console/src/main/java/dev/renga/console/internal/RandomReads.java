package dev.renga.console.internal;

import dev.renga.devfs.BlockQueue;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.SplittableRandom;

/** Keeps a queue full of reads at random places, and times each from submitting to reaping. */
final class RandomReads {
  private static final Duration LOOK = Duration.ofMillis(100);

  private final BlockQueue queue;
  private final int bytes;
  private final long places;
  private final SplittableRandom random = new SplittableRandom();
  private final int[] slots;
  private final long[] submittedAt;
  private long turns;

  /** Starts the reads, each of a whole buffer, over the first {@code size} bytes of the disk. */
  RandomReads(BlockQueue queue, long size) throws IOException {
    this.queue = queue;
    bytes = queue.bufferSize();
    places = size / bytes;
    slots = new int[queue.depth()];
    submittedAt = new long[queue.depth()];
    for (int slot = 0; slot < slots.length; slot++) {
      prepare(slot);
      submittedAt[slot] = System.nanoTime();
    }
    queue.submit();
  }

  /** Goes on for a time, and returns the nanoseconds that it really took. */
  long run(Duration time, Latencies latencies) throws IOException {
    long start = System.nanoTime();
    long limit = time.toNanos();
    long elapsed = 0;
    while (elapsed < limit) {
      elapsed = turn(latencies) - start;
      turns++;
    }
    return elapsed;
  }

  /** How many batches there have been. */
  long turns() {
    return turns;
  }

  /** Replaces the reads that have finished, and returns the time. */
  private long turn(Latencies latencies) throws IOException {
    int count = queue.reap(slots, LOOK);
    long now = System.nanoTime();
    for (int i = 0; i < count; i++) {
      IOException failure = queue.failure(slots[i]);
      if (failure != null) {
        throw failure;
      }
      prepare(slots[i]);
    }
    queue.submit();
    // The device is at work again while the books are kept.
    for (int i = 0; i < count; i++) {
      latencies.add(now - submittedAt[slots[i]]);
      submittedAt[slots[i]] = now;
    }
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("interrupted");
    }
    return now;
  }

  private void prepare(int slot) {
    queue.read(slot, random.nextLong(places) * bytes, bytes);
  }
}
