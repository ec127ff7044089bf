package dev.renga.cache.internal;

import dev.renga.cache.Block;
import dev.renga.cache.BlockCache;
import dev.renga.cache.Transaction;
import dev.renga.devfs.BlockHandle;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Hands out one device's blocks. */
final class Cache implements BlockCache {
  final Pool pool;
  final long id;
  final String name;
  final Store store;
  final Holds holds;
  final Writer writer;

  /** The outermost transactions that are open, or committed and not yet written. */
  final Set<Txn> transactions = new LinkedHashSet<>();

  long hits;
  long misses;

  private final BlockHandle device;
  private final int blockSize;
  private final boolean readOnly;
  private final Reader reader;
  private volatile long blockCount;
  private boolean closed;

  Cache(Pool pool, long id, String name, BlockHandle device, int blockSize) throws IOException {
    this.pool = pool;
    this.id = id;
    this.name = name;
    this.device = device;
    this.blockSize = blockSize;
    readOnly = device.isReadOnly();
    blockCount = device.size() / blockSize;
    store = new Store(pool, blockSize);
    holds = new Holds(pool);
    reader = new Reader(this, device);
    writer = new Writer(this, device);
  }

  String nameOf(long number) {
    return nameOf(number, 1);
  }

  String nameOf(long first, long count) {
    return (count == 1 ? "block " + first : "blocks " + first + " to " + (first + count - 1))
        + " of "
        + name;
  }

  @Override
  public int blockSize() {
    return blockSize;
  }

  @Override
  public long blockCount() throws IOException {
    long now = device.size() / blockSize;
    blockCount = now;
    return now;
  }

  /** The device is asked again before anything is refused, since it may have grown. */
  private void checkRange(long first, long count) throws IOException {
    if (first < 0 || count < 0 || (count > blockCount - first && count > blockCount() - first)) {
      throw new IOException(
          nameOf(first, count) + ": out of range, since there are " + blockCount + " blocks");
    }
  }

  void checkOpen() {
    if (closed) {
      throw new IllegalStateException("the cache of " + name + " is closed");
    }
  }

  @Override
  public Hold get(long number) throws IOException {
    checkRange(number, 1);
    boolean hasRoom = false;
    while (true) {
      Entry missing = null;
      synchronized (store) {
        Hold hold = holdCached(number);
        if (hold != null) {
          hits++;
          return hold;
        }
        if (hasRoom) {
          misses++;
          missing = store.add(number);
        }
      }
      if (missing != null) {
        Hold hold = reader.load(missing);
        if (hold != null) {
          return hold;
        }
      }
      pool.makeRoom(store.cost(1));
      hasRoom = true;
    }
  }

  /** Waits for a block that is loading. Null if it is not in the store. */
  private @Nullable Hold holdCached(long number) throws InterruptedIOException {
    while (true) {
      checkOpen();
      Entry entry = store.find(number);
      if (entry == null) {
        return null;
      }
      byte[] array = entry.bytes();
      if (array != null) {
        return holds.take(this, entry, array);
      }
      if (entry.isLoading()) {
        reader.await(entry);
      } else {
        store.remove(entry);
      }
    }
  }

  @Override
  public Block getWritable(long number) throws IOException {
    return getWritable(number, null);
  }

  Block getWritable(long number, @Nullable Txn transaction) throws IOException {
    Hold hold = get(number);
    try {
      makeWritable(hold, transaction);
      return hold;
    } catch (IOException | RuntimeException e) {
      hold.close();
      throw e;
    }
  }

  @Override
  public Block getEmpty(long number) throws IOException {
    return getEmpty(number, null);
  }

  Block getEmpty(long number, @Nullable Txn transaction) throws IOException {
    checkRange(number, 1);
    prepareChange(number, 2);
    synchronized (store) {
      Hold hold = holdCached(number);
      boolean unread = hold == null;
      if (hold == null) {
        Entry entry = store.add(number);
        byte[] array = store.array();
        entry.setBytes(array);
        hold = holds.take(this, entry, array);
      }
      try {
        beginChange(hold, transaction, unread);
      } catch (IllegalStateException e) {
        hold.close();
        if (unread) {
          store.remove(hold.entry);
        }
        throw e;
      }
      Arrays.fill(hold.array, (byte) 0);
      return hold;
    }
  }

  @Override
  public void makeWritable(Block block) throws IOException {
    makeWritable(block, null);
  }

  void makeWritable(Block block, @Nullable Txn transaction) throws IOException {
    if (!(block instanceof Hold hold) || !hold.cache.equals(this)) {
      throw new IllegalArgumentException("block " + block.number() + " is not from " + name);
    }
    prepareChange(hold.number(), 1);
    synchronized (store) {
      checkOpen();
      hold.checkHeld();
      if (!hold.writable || !Objects.equals(hold.transaction, transaction)) {
        beginChange(hold, transaction, false);
      }
    }
  }

  private void prepareChange(long number, int blocks) throws IOException {
    if (readOnly) {
      throw new IOException("cannot change " + nameOf(number) + ": the device is read-only");
    }
    pool.makeRoom(store.cost(blocks));
  }

  @SuppressWarnings("ReferenceEquality") // An abort gives the entry another array.
  private void beginChange(Hold hold, @Nullable Txn transaction, boolean unread) {
    Entry entry = hold.entry;
    if (entry.removed || entry.bytes() != hold.array) {
      throw new IllegalStateException(nameOf(entry.number) + " was undone while it was held");
    }
    if (entry.owner != null && (transaction == null || !entry.owner.equals(transaction.root))) {
      throw new IllegalStateException(
          nameOf(entry.number) + " is being changed by transaction " + entry.owner.id());
    }
    if (transaction != null) {
      transaction.enlist(hold, unread);
    } else if (entry.writers++ == 0 && entry.isDirty()) {
      entry.stable = hold.array.clone();
      store.charge(1);
    }
    hold.writable = true;
    hold.transaction = transaction;
    entry.repin();
  }

  void release(Hold hold) {
    synchronized (store) {
      if (hold.released) {
        return;
      }
      holds.drop(hold);
      Entry entry = hold.entry;
      if (hold.writable && hold.transaction == null && !entry.removed && --entry.writers == 0) {
        store.charge(entry.stable == null ? 0 : -1);
        entry.stable = null;
        store.changed(entry);
      }
    }
  }

  @Override
  public void prefetch(long first, int count) {
    long start = Math.max(first, 0);
    long most = Math.min(blockCount - start, pool.settings().budget() / 4 / store.cost(1));
    reader.prefetch(start, (int) Math.max(0, Math.min(count + Math.min(first, 0), most)));
  }

  @Override
  public Transaction begin() {
    synchronized (store) {
      checkOpen();
      Txn transaction = new Txn(this, null);
      transactions.add(transaction);
      return transaction;
    }
  }

  @Override
  public void discard(long first, long count) throws IOException {
    checkRange(first, count);
    writer.between(
        () -> {
          checkOpen();
          List<Entry> entries = store.within(first, count);
          for (Entry entry : entries) {
            if (entry.holds > 0 || entry.owner != null) {
              throw new IllegalStateException(
                  "cannot discard " + nameOf(entry.number) + ": it is held or in a transaction");
            }
          }
          entries.forEach(store::recycle);
        });
  }

  @Override
  public void sync() throws IOException {
    writer.write(0, Long.MAX_VALUE);
  }

  @Override
  public void sync(long first, long count) throws IOException {
    checkRange(first, count);
    writer.write(first, first + count);
  }

  @Override
  public List<String> holds() {
    synchronized (store) {
      return holds.all().stream().map(Hold::toString).toList();
    }
  }

  /** The background writer's turn. Never blocks. */
  void tick() {
    synchronized (store) {
      holds.tick();
      if (!store.dirty.isEmpty()) {
        writer.writeSoon();
      }
    }
  }

  @Override
  public void close() throws IOException {
    List<Txn> open;
    synchronized (store) {
      if (closed) {
        return;
      }
      closed = true;
      open = List.copyOf(transactions);
      holds.all().forEach(hold -> Holds.report(hold, "as its cache closes"));
    }
    open.forEach(Txn::abort);
    try {
      sync();
    } finally {
      synchronized (store) {
        for (Entry entry : store.all()) {
          store.charge(entry.stable == null ? 0 : -1);
          store.recycle(entry);
        }
        transactions.clear();
        store.notifyAll();
      }
      pool.forget(this);
    }
  }
}
