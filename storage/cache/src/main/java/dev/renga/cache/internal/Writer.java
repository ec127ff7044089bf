package dev.renga.cache.internal;

import dev.renga.devfs.BlockHandle;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Writes a cache's dirty blocks, neighbours in one request. A block is clean only once the device
 * has been flushed, so that no failure can lose it. Thread-safe.
 */
final class Writer {
  private static final int RUN_BYTES = 1 << 20;

  private final Cache cache;
  private final Store store;
  private final BlockHandle device;
  private final ReentrantLock pass = new ReentrantLock();
  private final AtomicBoolean inBackground = new AtomicBoolean();
  private final AtomicLong requests = new AtomicLong();
  private volatile Optional<String> failure = Optional.empty();

  /** One version of a block. */
  record Version(Entry entry, long version) {
    static Version of(Entry entry) {
      return new Version(entry, entry.version);
    }

    boolean isSettled() {
      return entry.removed || entry.durableVersion >= version;
    }
  }

  Writer(Cache cache, BlockHandle device) {
    this.cache = cache;
    this.device = device;
    store = cache.store;
  }

  long requests() {
    return requests.get();
  }

  /** Why the last pass failed, until no block is dirty. */
  Optional<String> failure() {
    return failure;
  }

  /** Starts a pass on a thread of its own, so that a stalled device holds up no other. */
  void writeSoon() {
    if (!inBackground.getAndSet(true)) {
      cache.pool.threads.execute(
          () -> {
            boolean known = failure.isPresent();
            try {
              write(0, Long.MAX_VALUE);
            } catch (IOException e) {
              Pool.LOG.log(known ? Level.DEBUG : Level.WARNING, e.getMessage() + "; will retry", e);
            } finally {
              inBackground.set(false);
            }
          });
    }
  }

  /** Runs an action under the store's monitor, while no write is in flight. */
  void between(Runnable action) throws IOException {
    inPass(
        () -> {
          synchronized (store) {
            action.run();
          }
        });
  }

  /** Makes the dirty blocks from {@code first} and before {@code end} durable. */
  void write(long first, long end) throws IOException {
    inPass(
        () -> {
          try {
            writeAndFlush(first, end);
          } catch (IOException e) {
            failure = Optional.of(String.valueOf(e.getMessage()));
            throw e;
          }
        });
  }

  private interface Step {
    void run() throws IOException;
  }

  private void inPass(Step step) throws IOException {
    try {
      pass.lockInterruptibly();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while writing " + cache.name);
    }
    try {
      step.run();
    } finally {
      pass.unlock();
      List<Txn> written;
      synchronized (store) {
        written = cache.transactions.stream().filter(Txn::noteIfWritten).toList();
        written.forEach(cache.transactions::remove);
        if (store.dirty.isEmpty()) {
          failure = Optional.empty();
        }
      }
      written.forEach(Txn::announce);
    }
  }

  private void writeAndFlush(long first, long end) throws IOException {
    int blockSize = cache.blockSize();
    ByteBuffer buffer;
    synchronized (store) {
      int most = Math.min(store.dirty.size(), RUN_BYTES / blockSize);
      buffer = ByteBuffer.allocate(most * blockSize);
    }
    List<Version> written = new ArrayList<>();
    IOException firstError = null;
    for (List<Version> run = take(first, end, buffer); !run.isEmpty(); ) {
      long start = run.get(0).entry().number;
      try {
        requests.incrementAndGet();
        device.write(buffer.flip(), start * blockSize);
        written.addAll(run);
      } catch (IOException e) {
        // The other runs may still get through.
        if (firstError == null) {
          firstError = Failure.of("cannot write " + cache.nameOf(start, run.size()), e);
        }
      }
      run = take(start + run.size(), end, buffer);
    }
    flush(written);
    if (firstError != null) {
      throw firstError;
    }
  }

  /** Copies the next run of dirty neighbours into the buffer. */
  private List<Version> take(long from, long end, ByteBuffer buffer) {
    buffer.clear();
    List<Version> run = new ArrayList<>();
    synchronized (store) {
      for (Entry entry : store.dirty.subMap(from, end).values()) {
        if (!buffer.hasRemaining()
            || (!run.isEmpty() && entry.number != run.get(0).entry().number + run.size())) {
          break;
        }
        buffer.put(entry.bytesToWrite());
        run.add(Version.of(entry));
      }
    }
    return run;
  }

  private void flush(List<Version> written) throws IOException {
    if (written.isEmpty()) {
      return;
    }
    try {
      device.flush();
    } catch (IOException e) {
      throw Failure.of("cannot flush " + cache.name, e);
    }
    synchronized (store) {
      for (Version one : written) {
        Entry entry = one.entry();
        entry.durableVersion = one.version();
        if (!entry.isDirty()) {
          store.dirty.remove(entry.number, entry);
          entry.repin();
        }
      }
    }
  }
}
