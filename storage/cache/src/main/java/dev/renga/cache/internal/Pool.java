package dev.renga.cache.internal;

import dev.renga.cache.BlockCache;
import dev.renga.cache.BlockCaches;
import dev.renga.devfs.BlockHandle;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** The open caches, with their memory budget and their threads. Thread-safe. */
public final class Pool implements BlockCaches, AutoCloseable {
  static final System.Logger LOG = System.getLogger(Pool.class.getName());

  final AtomicLong used = new AtomicLong();
  final Spares spares = new Spares();
  final AtomicLong transactionIds = new AtomicLong();
  final ExecutorService threads = Executors.newCachedThreadPool(Pool::daemon);
  private final ScheduledExecutorService clock =
      Executors.newSingleThreadScheduledExecutor(Pool::daemon);
  private final List<Cache> caches = new CopyOnWriteArrayList<>();
  private final AtomicLong cacheIds = new AtomicLong();
  private volatile Settings settings;
  private Future<?> ticks;

  /** Starts the background writer. */
  public Pool(Settings settings) {
    this.settings = settings;
    ticks = schedule(settings);
  }

  private static Thread daemon(Runnable body) {
    Thread thread = new Thread(body, "renga-cache");
    thread.setDaemon(true);
    return thread;
  }

  private Future<?> schedule(Settings next) {
    long delay = next.writeDelay().toMillis();
    return clock.scheduleWithFixedDelay(
        () -> caches.forEach(Cache::tick), delay, delay, TimeUnit.MILLISECONDS);
  }

  /** Applies new settings, and gives back what exceeds a smaller budget. */
  public synchronized void configure(Settings next) {
    settings = next;
    ticks.cancel(false);
    ticks = schedule(next);
    evictFor(0);
    spares.clear();
  }

  Settings settings() {
    return settings;
  }

  List<Cache> caches() {
    return List.copyOf(caches);
  }

  @Override
  public BlockCache open(BlockHandle device, int blockSize, String name) throws IOException {
    if (blockSize < 512 || blockSize > MAX_BLOCK_SIZE || Integer.bitCount(blockSize) != 1) {
      throw new IllegalArgumentException(
          "a block size is a power of two from 512 to " + MAX_BLOCK_SIZE + ", not " + blockSize);
    }
    Cache cache = new Cache(this, cacheIds.incrementAndGet(), name, device, blockSize);
    caches.add(cache);
    return cache;
  }

  void forget(Cache cache) {
    caches.remove(cache);
  }

  /** Drops clean blocks, from the largest cache first, and says whether there is room now. */
  boolean evictFor(long bytes) {
    if (excess(bytes) > 0) {
      // The sizes change meanwhile, so they are read once.
      List<Map.Entry<Long, Store>> bySize = new ArrayList<>();
      caches.forEach(cache -> bySize.add(Map.entry(-cache.store.bytes(), cache.store)));
      bySize.sort(Map.Entry.comparingByKey());
      for (Map.Entry<Long, Store> next : bySize) {
        if (next.getValue().evictWhile(() -> excess(bytes) > 0)) {
          return true;
        }
      }
    }
    return excess(bytes) <= 0;
  }

  /** As {@link #evictFor}, writing dirty blocks if it must. Called under no store's monitor. */
  void makeRoom(long bytes) throws IOException {
    if (evictFor(bytes)) {
      return;
    }
    IOException failure = null;
    for (Cache cache : caches) {
      try {
        cache.writer.write(0, Long.MAX_VALUE);
      } catch (IOException e) {
        failure = e;
      }
      if (evictFor(bytes)) {
        return;
      }
    }
    throw new IOException(
        "the block cache's budget of %d bytes is taken by %s"
            .formatted(
                settings.budget(),
                failure == null
                    ? "held blocks and open transactions; see cache:blocks"
                    : "blocks that cannot be written: " + failure.getMessage()),
        failure);
  }

  private long excess(long bytes) {
    return used.get() + bytes - settings.budget();
  }

  /** Closes the caches that are still open. */
  @Override
  public void close() {
    clock.shutdown();
    for (Cache cache : caches) {
      try {
        cache.close();
      } catch (IOException e) {
        LOG.log(Level.WARNING, e.getMessage(), e);
      }
    }
    threads.shutdown();
  }
}
