package dev.renga.cache.internal;

import dev.renga.cache.Block;
import dev.renga.cache.Transaction;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A transaction: the earlier bytes of each block that it has changed. */
final class Txn implements Transaction {
  /** Stands for the earlier bytes of a block that was never read. */
  private static final byte[] UNREAD = {};

  private static final int MAX_DEPTH = 64;

  final Txn root;
  private final Cache cache;
  private final Store store;
  private final @Nullable Txn parent;
  private final int depth;
  private final long id;
  private final Map<Entry, Undo> undo = new LinkedHashMap<>();
  private final List<Consumer<Event>> listeners = new ArrayList<>();
  private final Queue<Runnable> unannounced = new ArrayDeque<>();
  private boolean announcing;
  private List<Writer.Version> committed = List.of();
  private @Nullable Txn child;
  private @Nullable Event outcome;

  /** What an abort goes back to. The first level to change a block also owns its stable bytes. */
  @SuppressWarnings("ArrayRecordComponent")
  private record Undo(byte[] bytes, boolean isFirst) {}

  /** What listings show. */
  record Info(long id, long parent, String state, int blocks) {}

  Txn(Cache cache, @Nullable Txn parent) {
    this.cache = cache;
    this.parent = parent;
    store = cache.store;
    root = parent == null ? this : parent.root;
    depth = parent == null ? 1 : parent.depth + 1;
    id = cache.pool.transactionIds.incrementAndGet();
  }

  @Override
  public long id() {
    return id;
  }

  /** This and the open transactions within it. Under the store's monitor. */
  List<Info> describe() {
    return Stream.iterate(this, Objects::nonNull, one -> one.child)
        .map(
            one ->
                new Info(
                    one.id,
                    one.parent == null ? 0 : one.parent.id,
                    one.outcome == null ? "open" : "committed",
                    one.undo.size() + one.committed.size()))
        .toList();
  }

  private void checkInnermost() {
    if (outcome != null || child != null) {
      throw new IllegalStateException(
          "transaction " + id + (child == null ? " has ended" : " has an open sub-transaction"));
    }
  }

  @Override
  public Block getWritable(long number) throws IOException {
    return cache.getWritable(number, this);
  }

  @Override
  public Block getEmpty(long number) throws IOException {
    return cache.getEmpty(number, this);
  }

  @Override
  public void makeWritable(Block block) throws IOException {
    cache.makeWritable(block, this);
  }

  /** Keeps a block's bytes before they are changed. Under the store's monitor. */
  void enlist(Hold hold, boolean unread) {
    checkInnermost();
    Entry entry = hold.entry;
    if (entry.writers > 0) {
      throw new IllegalStateException(
          cache.nameOf(entry.number) + " is being changed outside any transaction");
    }
    if (!undo.containsKey(entry)) {
      Undo earlier = new Undo(unread ? UNREAD : hold.array.clone(), entry.owner == null);
      undo.put(entry, earlier);
      store.charge(1);
      if (earlier.isFirst()) {
        entry.owner = root;
        entry.stable = earlier.bytes();
      }
    }
  }

  @Override
  public Transaction begin() {
    synchronized (store) {
      checkInnermost();
      checkNothingHeld("start a sub-transaction in");
      if (depth == MAX_DEPTH) {
        throw new IllegalStateException("transactions nest at most " + MAX_DEPTH + " deep");
      }
      Txn inner = new Txn(cache, this);
      child = inner;
      return inner;
    }
  }

  private void checkNothingHeld(String deed) {
    for (Hold hold : cache.holds.all()) {
      if (equals(hold.transaction)) {
        throw new IllegalStateException("cannot " + deed + " transaction " + id + ": " + hold);
      }
    }
  }

  @Override
  public void listen(Consumer<Event> listener) {
    synchronized (store) {
      checkInnermost();
      listeners.add(listener);
    }
  }

  @Override
  public void commit() {
    synchronized (store) {
      checkInnermost();
      checkNothingHeld("commit");
      if (parent != null) {
        undo.forEach(
            (entry, earlier) ->
                store.charge(parent.undo.putIfAbsent(entry, earlier) == null ? 0 : -1));
        parent.listeners.addAll(listeners);
        listeners.clear();
        parent.child = null;
      } else {
        for (Entry entry : undo.keySet()) {
          entry.owner = null;
          entry.stable = null;
          store.changed(entry);
        }
        store.charge(-undo.size());
        committed = undo.keySet().stream().map(Writer.Version::of).toList();
      }
      undo.clear();
      note(Event.COMMITTED);
      if (parent == null && noteIfWritten()) {
        cache.transactions.remove(this);
      }
    }
    announce();
  }

  @Override
  public void abort() {
    synchronized (store) {
      if (outcome != null) {
        return;
      }
      rollBack();
      cache.transactions.remove(this);
    }
    announce();
  }

  private void rollBack() {
    if (child != null) {
      child.rollBack();
    }
    undo.forEach(
        (entry, earlier) -> {
          if (earlier.isFirst()) {
            entry.owner = null;
            entry.stable = null;
          }
          // Whoever still holds the block is left with an array that the cache has let go of.
          if (earlier.bytes().length == 0) {
            store.remove(entry);
          } else {
            entry.setBytes(earlier.bytes());
          }
        });
    store.charge(-undo.size());
    undo.clear();
    if (parent != null) {
      parent.child = null;
    }
    note(Event.ABORTED);
  }

  @Override
  public void close() {
    abort();
  }

  /** Says whether a committed transaction has just become durable. Under the store's monitor. */
  boolean noteIfWritten() {
    boolean written =
        outcome == Event.COMMITTED && committed.stream().allMatch(Writer.Version::isSettled);
    if (written) {
      committed = List.of();
      note(Event.WRITTEN);
    }
    return written;
  }

  private void note(Event event) {
    outcome = event;
    listeners.forEach(listener -> root.unannounced.add(() -> listener.accept(event)));
  }

  /** Calls the listeners, unless another thread is doing so and will come to these events. */
  void announce() {
    for (Runnable call = root.nextCall(false); call != null; call = root.nextCall(true)) {
      try {
        call.run();
      } catch (RuntimeException e) {
        Pool.LOG.log(Level.WARNING, "a listener of transaction " + id + " threw " + e, e);
      }
    }
  }

  private @Nullable Runnable nextCall(boolean isAnnouncer) {
    synchronized (store) {
      if (announcing && !isAnnouncer) {
        return null;
      }
      announcing = !unannounced.isEmpty();
      return unannounced.poll();
    }
  }
}
