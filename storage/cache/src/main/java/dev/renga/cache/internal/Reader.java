package dev.renga.cache.internal;

import dev.renga.devfs.BlockHandle;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Fills a cache's loading entries from the device: one for a caller, or runs in the background. */
final class Reader {
  private static final int RUN_BYTES = 256 << 10;
  private static final int THREADS = 2;

  private final Cache cache;
  private final Store store;
  private final BlockHandle device;
  private final int blockSize;
  private final Queue<List<Entry>> runs = new ArrayDeque<>();
  private final Deque<ByteBuffer> buffers = new ArrayDeque<>();
  private int threads;

  Reader(Cache cache, BlockHandle device) {
    this.cache = cache;
    this.device = device;
    store = cache.store;
    blockSize = cache.blockSize();
  }

  /** Reads a block and holds it. Null if it was discarded meanwhile. */
  @Nullable Hold load(Entry entry) throws IOException {
    try {
      byte[] array;
      synchronized (store) {
        array = store.array();
      }
      read(entry.number, ByteBuffer.wrap(array));
      synchronized (store) {
        entry.setBytes(array);
        return entry.removed ? null : cache.holds.take(cache, entry, array);
      }
    } finally {
      end(List.of(entry));
    }
  }

  /** Waits, under the store's monitor, for the entry to load. Devfs bounds the read. */
  void await(Entry entry) throws InterruptedIOException {
    try {
      while (entry.isLoading() && !entry.removed) {
        store.wait();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while reading " + cache.nameOf(entry.number));
    }
  }

  void prefetch(long first, int count) {
    int perRun = Math.max(1, RUN_BYTES / blockSize);
    for (long start = first; start < first + count; start += perRun) {
      long end = Math.min(start + perRun, first + count);
      int missing = countMissing(start, end);
      if (missing > 0 && cache.pool.evictFor(store.cost(missing))) {
        queueMissing(start, end);
      }
    }
  }

  private int countMissing(long start, long end) {
    synchronized (store) {
      cache.checkOpen();
      int missing = 0;
      for (long number = start; number < end; number++) {
        missing += store.find(number) == null ? 1 : 0;
      }
      return missing;
    }
  }

  private void queueMissing(long start, long end) {
    synchronized (store) {
      cache.checkOpen();
      List<Entry> run = null;
      for (long number = start; number < end; number++) {
        if (store.find(number) != null) {
          run = null;
          continue;
        }
        if (run == null) {
          run = new ArrayList<>();
          runs.add(run);
        }
        run.add(store.add(number));
      }
      if (threads < THREADS && !runs.isEmpty()) {
        threads++;
        cache.pool.threads.execute(this::readRuns);
      }
    }
  }

  private void readRuns() {
    ByteBuffer buffer;
    synchronized (store) {
      buffer =
          buffers.isEmpty() ? ByteBuffer.allocate(Math.max(RUN_BYTES, blockSize)) : buffers.pop();
    }
    for (List<Entry> run = next(buffer); !run.isEmpty(); run = next(buffer)) {
      try {
        readRun(run, buffer);
      } catch (IOException | RuntimeException | OutOfMemoryError e) {
        // Whoever needs one of these blocks reads it again, and gets the error.
        Pool.LOG.log(Level.DEBUG, "a prefetch failed", e);
      } finally {
        end(run);
      }
    }
  }

  /** The next run. If there is none, the thread has signed off and handed in its buffer. */
  private List<Entry> next(ByteBuffer buffer) {
    synchronized (store) {
      // Closing the cache removes every entry, and its device must then be left alone.
      runs.removeIf(run -> run.get(0).removed && run.stream().allMatch(entry -> entry.removed));
      if (runs.isEmpty()) {
        threads--;
        buffers.push(buffer);
        return List.of();
      }
      return runs.remove();
    }
  }

  private void readRun(List<Entry> run, ByteBuffer buffer) throws IOException {
    read(run.get(0).number, buffer.clear().limit(run.size() * blockSize));
    byte[][] arrays = new byte[run.size()][];
    synchronized (store) {
      Arrays.setAll(arrays, unused -> store.array());
    }
    for (int i = 0; i < arrays.length; i++) {
      buffer.get(i * blockSize, arrays[i]);
    }
    synchronized (store) {
      for (int i = 0; i < arrays.length; i++) {
        run.get(i).setBytes(arrays[i]);
      }
    }
  }

  private void read(long first, ByteBuffer into) throws IOException {
    int length = into.remaining();
    try {
      if (device.read(into, first * blockSize) != length) {
        throw new IOException("the device has shrunk");
      }
    } catch (IOException e) {
      throw Failure.of("cannot read " + cache.nameOf(first, length / blockSize), e);
    }
  }

  /** Drops the entries that did not load, and wakes those who wait. */
  private void end(List<Entry> run) {
    synchronized (store) {
      for (Entry entry : run) {
        if (entry.isLoading()) {
          store.remove(entry);
        }
      }
      store.notifyAll();
    }
  }
}
