package dev.renga.cache.internal;

import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A cache's unreleased holds, in a list that costs no allocation. Under the store's monitor. */
final class Holds {
  private static final Duration SUSPICIOUS = Duration.ofMinutes(1);

  private final Pool pool;
  private @Nullable Hold newest;
  private long ticks;

  Holds(Pool pool) {
    this.pool = pool;
  }

  Hold take(Cache cache, Entry entry, byte[] array) {
    Throwable trace = pool.settings().traceHolders() ? new Throwable("taken here") : null;
    Hold hold = new Hold(cache, entry, array, ticks, trace);
    entry.holds++;
    entry.uses = Math.min(entry.uses + 1, 2);
    hold.older = newest;
    if (newest != null) {
      newest.newer = hold;
    }
    newest = hold;
    return hold;
  }

  void drop(Hold hold) {
    hold.released = true;
    hold.entry.holds--;
    if (hold.older != null) {
      hold.older.newer = hold.newer;
    }
    if (hold.newer != null) {
      hold.newer.older = hold.older;
    } else {
      newest = hold.older;
    }
    hold.newer = null;
    hold.older = null;
  }

  List<Hold> all() {
    return Stream.iterate(newest, Objects::nonNull, hold -> hold.older).toList();
  }

  /** Reports the holds that have lasted long. */
  void tick() {
    ticks++;
    for (Hold hold : all()) {
      Duration age = pool.settings().writeDelay().multipliedBy(ticks - hold.tick - 1);
      if (age.compareTo(SUSPICIOUS) >= 0) {
        report(hold, "for over a minute");
      }
    }
  }

  static void report(Hold hold, String when) {
    if (!hold.reported) {
      hold.reported = true;
      Pool.LOG.log(Level.WARNING, hold + " " + when, hold.trace);
    }
  }
}
