package dev.renga.cache;

import java.util.function.Consumer;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Changes that are kept or undone together. Readers see them at once, but none reaches the device
 * before the commit; until then, a sync writes what each block held before. The blocks are written
 * in no set order, so a file system that must survive a crash journals them before it commits.
 *
 * <p>Thread-safe. Using one that has ended, or that has an open sub-transaction, throws {@link
 * IllegalStateException}.
 */
@ProviderType
public interface Transaction extends BlockSource, AutoCloseable {
  /** What becomes of a transaction. */
  enum Event {
    /** It was committed. */
    COMMITTED,
    /** Its changes were undone, also by the abort of a transaction around it. */
    ABORTED,
    /** Each of its blocks is durable, or discarded. */
    WRITTEN
  }

  /** The number that listings show. */
  long id();

  /** Starts a sub-transaction, whose commit hands its changes and its listeners to this one. */
  Transaction begin();

  /** Adds a listener. It is called under no lock, on any thread, and hears events in order. */
  void listen(Consumer<Event> listener);

  /**
   * Keeps the changes.
   *
   * @throws IllegalStateException if one of its blocks is still held for writing
   */
  void commit();

  /** Undoes the changes, with those of any open sub-transaction. Does nothing once it has ended. */
  void abort();

  /** As {@link #abort}. */
  @Override
  void close();
}
