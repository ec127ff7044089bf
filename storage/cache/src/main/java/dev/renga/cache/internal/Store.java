package dev.renga.cache.internal;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** One cache's blocks, and their share of the budget. Callers hold its monitor, unless noted. */
final class Store {
  /** About what an entry takes beside its bytes. */
  private static final int OVERHEAD = 192;

  final NavigableMap<Long, Entry> dirty = new TreeMap<>();
  private final Pool pool;
  private final int blockSize;

  /** In the order in which the clock comes to them. */
  private final Map<Long, Entry> entries = new LinkedHashMap<>();

  private final AtomicLong bytes = new AtomicLong();

  Store(Pool pool, int blockSize) {
    this.pool = pool;
    this.blockSize = blockSize;
  }

  /** Needs no monitor. */
  long cost(int blocks) {
    return (long) blocks * (blockSize + OVERHEAD);
  }

  /** Needs no monitor. */
  long bytes() {
    return bytes.get();
  }

  /** Books blocks, or copies of blocks; a negative number gives them back. */
  void charge(int blocks) {
    bytes.addAndGet(cost(blocks));
    pool.used.addAndGet(cost(blocks));
  }

  @Nullable Entry find(long number) {
    return entries.get(number);
  }

  /** Adds an entry that is loading. */
  Entry add(long number) {
    Entry entry = new Entry(number);
    entries.put(number, entry);
    charge(1);
    return entry;
  }

  /** An array of a block's size, with anything in it. */
  byte[] array() {
    return pool.spares.take(blockSize);
  }

  /** Makes a block's present bytes the ones to write. */
  void changed(Entry entry) {
    entry.version++;
    dirty.put(entry.number, entry);
    entry.repin();
  }

  void remove(Entry entry) {
    if (!entry.removed) {
      entry.removed = true;
      entries.remove(entry.number);
      dirty.remove(entry.number);
      charge(-1);
    }
  }

  /** Removes an entry, and has its array used again if nobody can be using it. */
  void recycle(Entry entry) {
    byte[] array = entry.bytes();
    if (array != null && !entry.removed && entry.isIdle()) {
      pool.spares.give(array);
    }
    remove(entry);
  }

  /** The entries, without those whose bytes the JVM has taken. */
  List<Entry> all() {
    entries.values().stream()
        .filter(entry -> entry.isIdle() && entry.bytes() == null)
        .toList()
        .forEach(this::remove);
    return List.copyOf(entries.values());
  }

  List<Entry> within(long first, long count) {
    return count < entries.size()
        ? LongStream.range(first, first + count)
            .mapToObj(entries::get)
            .filter(Objects::nonNull)
            .toList()
        : all().stream().filter(one -> one.number >= first && one.number - first < count).toList();
  }

  /**
   * Drops idle blocks, and says whether that was enough. One that was used again gets a second
   * chance, so a scan does not push out what is in steady use. Takes the monitor itself.
   */
  synchronized boolean evictWhile(BooleanSupplier needed) {
    for (int steps = 2 * entries.size(); steps > 0 && needed.getAsBoolean(); steps--) {
      if (entries.isEmpty()) {
        break;
      }
      Entry oldest = entries.values().iterator().next();
      if (oldest.isIdle() && oldest.uses <= 1) {
        recycle(oldest);
      } else {
        oldest.uses = Math.min(oldest.uses, 1);
        entries.remove(oldest.number);
        entries.put(oldest.number, oldest);
      }
    }
    return !needed.getAsBoolean();
  }

  /** Drops every idle block. Takes the monitor itself. */
  synchronized void trim() {
    evictWhile(() -> true);
    pool.spares.clear();
  }
}
