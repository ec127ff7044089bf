package dev.renga.devfs.internal;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A queue's way to its disk, for as long as the drivers on that way stay. Not thread-safe. */
interface Route {
  /** Hears what became of a request that was started. */
  interface Listener {
    /** A part has ended, with this failure or none. */
    void ended(int slot, @Nullable IOException failure);
  }

  /** Whether it takes requests now. One that does not is closed as soon as it is idle. */
  boolean isOpen();

  /** Whether nothing is in flight. */
  boolean isIdle();

  boolean isZeroCopy();

  /** Starts the next part of a slot's request, or ends it at once. */
  void start(int slot);

  /** Follows a batch of starts. */
  void kick();

  /** Reports the parts that have ended. */
  void collect();

  /** Has the queue woken when a part ends. */
  void arm();

  /** How many requests are in flight that polling would find finished sooner than a wake-up. */
  int pollable();

  /** Whether the driver that is leaving has to wait for what is in flight. */
  boolean holdsUp(Tenure leaving);

  /** Ends an idle route. */
  void close();
}
