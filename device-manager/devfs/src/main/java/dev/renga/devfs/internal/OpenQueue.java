package dev.renga.devfs.internal;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.renga.devfs.BlockLane.Operation;
import dev.renga.devfs.BlockQueue;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A client's queue: the checks of its arguments, and the waiting. The lock is taken once for a
 * batch. Nobody sleeps with it, so a driver that leaves can reap for a client that does not.
 */
final class OpenQueue implements BlockQueue, Tenure.User {
  /** With requests in flight, a sleeper looks this often, so that a stall is noticed. */
  private static final long LOOK_NANOS = 250_000_000;

  /** How often those look who reap in the client's stead, and get no wake-up. */
  private static final long DRAIN_NANOS = 20_000;

  private static final Duration CLOSE_LIMIT = Duration.ofSeconds(30);

  private final OpenBlock handle;
  private final int blockSize;
  private final int bufferSize;
  private final ReentrantLock lock = new ReentrantLock();
  private final Dispatcher dispatcher;
  private final Request[] requests;
  private final ByteBuffer[] buffers;
  private final AtomicBoolean woken = new AtomicBoolean();
  private volatile @Nullable Thread sleeper;
  private volatile boolean zeroCopy;

  /** A hint for the reaping thread, as of the last unlock: see {@link Dispatcher#awaited}. */
  private int awaited;

  /** The submitting thread's own. */
  private final SlotLine prepared;

  /** The reaping thread's own, as is the next, which is what it last saw. */
  private final Patience patience = new Patience();

  private boolean idle;

  private OpenQueue(Entry entry, int depth, int bufferSize, int blockSize) {
    this.blockSize = blockSize;
    this.bufferSize = bufferSize;
    handle = new OpenBlock(entry);
    dispatcher = new Dispatcher(handle, depth, bufferSize, this, this::unpark);
    requests = dispatcher.requests();
    buffers = new ByteBuffer[depth];
    prepared = new SlotLine(depth);
  }

  static OpenQueue open(Entry entry, int depth, int bufferSize, int blockSize) throws IOException {
    if (depth < 1 || depth > MAX_DEPTH) {
      throw new IllegalArgumentException("a queue's depth is 1 to " + MAX_DEPTH + ", not " + depth);
    }
    if (bufferSize <= 0 || bufferSize % blockSize != 0) {
      throw new IllegalArgumentException(
          entry.path()
              + " has blocks of "
              + blockSize
              + " bytes, and "
              + bufferSize
              + " is no number of them");
    }
    if ((long) depth * bufferSize > MAX_BYTES) {
      throw new IllegalArgumentException(
          depth
              + " buffers of "
              + bufferSize
              + " bytes pass a queue's limit of "
              + (MAX_BYTES >> 20)
              + " MiB");
    }
    OpenQueue queue = new OpenQueue(entry, depth, bufferSize, blockSize);
    try {
      QueueMemory memory = queue.awaitMemory();
      for (int slot = 0; slot < depth; slot++) {
        queue.buffers[slot] = memory.view(slot);
      }
      return queue;
    } catch (IOException e) {
      queue.close();
      throw e;
    }
  }

  /** The device manager bounds this wait, as it does that of any call. */
  private QueueMemory awaitMemory() throws IOException {
    sleeper = Thread.currentThread();
    try {
      while (true) {
        lock.lock();
        try {
          dispatcher.connect();
          QueueMemory memory = dispatcher.memory();
          if (memory != null) {
            return memory;
          }
        } finally {
          unlock();
        }
        park(LOOK_NANOS);
      }
    } finally {
      sleeper = null;
    }
  }

  @Override
  public int depth() {
    return requests.length;
  }

  @Override
  public int bufferSize() {
    return bufferSize;
  }

  @Override
  public boolean isZeroCopy() {
    return zeroCopy;
  }

  @Override
  public ByteBuffer buffer(int slot) {
    if (!handle.isOpen()) {
      throw new IllegalStateException("the queue is closed");
    }
    return buffers[slot];
  }

  @Override
  public void read(int slot, long offset, int length) {
    checkRange(offset, length, bufferSize);
    prepare(slot, Operation.READ, offset, length, false);
  }

  @Override
  public void write(int slot, long offset, int length) {
    checkRange(offset, length, bufferSize);
    prepare(slot, Operation.WRITE, offset, length, false);
  }

  @Override
  public void writeDurably(int slot, long offset, int length) {
    checkRange(offset, length, bufferSize);
    prepare(slot, Operation.WRITE, offset, length, true);
  }

  @Override
  public void flush(int slot) {
    prepare(slot, Operation.FLUSH, 0, 0, false);
  }

  @Override
  public void discard(int slot, long offset, long length) {
    checkRange(offset, length, Long.MAX_VALUE);
    prepare(slot, Operation.DISCARD, offset, length, false);
  }

  @Override
  public void writeZeroes(int slot, long offset, long length, boolean mayDiscard) {
    checkRange(offset, length, Long.MAX_VALUE);
    prepare(slot, mayDiscard ? Operation.ZERO_OR_DISCARD : Operation.ZERO, offset, length, false);
  }

  @Override
  public void submit() throws IOException {
    lock.lock();
    try {
      handle.checkOpen();
      while (!prepared.isEmpty()) {
        dispatcher.add(prepared.remove());
      }
      dispatcher.dispatch();
    } finally {
      unlock();
    }
    unpark(); // A thread that sleeps in reap has to arm the lane, or has refusals to take.
  }

  @Override
  public int reap(int[] slots, Duration timeout) throws IOException {
    if (slots.length == 0) {
      throw new IllegalArgumentException("there is no room for a slot");
    }
    if (timeout.isZero() || timeout.isNegative()) {
      return look(slots, false);
    }
    patience.pace(awaited);
    int count = look(slots, false);
    if (count > 0) {
      return count;
    }
    long start = System.nanoTime();
    long limit = Deadline.nanos(timeout);
    if (awaited > 0 && patience.shouldPoll()) {
      count = poll(slots, start + Math.min(limit, Patience.WINDOW_NANOS));
    }
    return count > 0 ? count : sleep(slots, start + limit);
  }

  private int poll(int[] slots, long deadline) throws IOException {
    for (int round = 1; !woken.get(); round++) {
      // Barging for the lock would keep a submitting or draining thread out.
      int count = lock.hasQueuedThreads() ? 0 : look(slots, false);
      if (count > 0) {
        patience.hit();
        return count;
      }
      if (round % 16 == 0 && System.nanoTime() - deadline >= 0) {
        patience.missed();
        break;
      }
      Thread.onSpinWait();
    }
    return 0;
  }

  private int sleep(int[] slots, long deadline) throws IOException {
    sleeper = Thread.currentThread();
    try {
      while (true) {
        int count = look(slots, true);
        long left = deadline - System.nanoTime();
        if (count > 0 || woken.getAndSet(false) || left <= 0) {
          return count;
        }
        park(idle ? left : Math.min(left, LOOK_NANOS));
      }
    } finally {
      sleeper = null;
    }
  }

  private int look(int[] slots, boolean arm) throws IOException {
    lock.lock();
    try {
      handle.checkOpen();
      dispatcher.advance();
      if (arm) {
        dispatcher.arm();
      }
      int count = dispatcher.take(slots);
      if (count == 0) {
        dispatcher.checkPresent();
        Route route = dispatcher.route();
        idle = route == null || route.isIdle();
      }
      return count;
    } finally {
      unlock();
    }
  }

  @Override
  public @Nullable IOException failure(int slot) {
    return idleRequest(slot).failure;
  }

  @Override
  public void wake() {
    woken.set(true);
    unpark();
  }

  @Override
  public void close() {
    if (!handle.isOpen()) {
      return;
    }
    handle.close();
    unpark();
    for (ByteBuffer buffer : buffers) {
      if (buffer != null) {
        buffer.limit(0); // A late access should throw, and not reach the memory's next owner.
      }
    }
    boolean interrupted = Thread.interrupted();
    Deadline deadline = Deadline.after(CLOSE_LIMIT);
    for (long pause = DRAIN_NANOS; !tryToFree() && !deadline.hasPassed(); pause = longer(pause)) {
      LockSupport.parkNanos(this, pause);
      interrupted |= Thread.interrupted();
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private boolean tryToFree() {
    if (!lock.tryLock()) {
      return false;
    }
    try {
      return dispatcher.close();
    } finally {
      lock.unlock();
    }
  }

  @Override
  public boolean drain(Tenure leaving, Deadline deadline) throws InterruptedException {
    for (long pause = DRAIN_NANOS; ; pause = longer(pause)) {
      if (!lock.tryLock(deadline.nanosLeft(), NANOSECONDS)) {
        return false;
      }
      try {
        dispatcher.collect();
        Route route = dispatcher.route();
        if (route == null && !handle.isOpen()) {
          dispatcher.close();
        }
        if (route == null || !route.holdsUp(leaving)) {
          return true;
        }
      } finally {
        lock.unlock();
        unpark();
      }
      if (deadline.hasPassed()) {
        return false;
      }
      LockSupport.parkNanos(this, pause);
    }
  }

  private static long longer(long pause) {
    return Math.min(pause + pause / 4, 2_000_000);
  }

  private void unlock() {
    Route route = dispatcher.route();
    if (route != null && route.isZeroCopy() != zeroCopy) {
      zeroCopy = route.isZeroCopy();
    }
    awaited = dispatcher.awaited();
    lock.unlock();
  }

  private void unpark() {
    Thread thread = sleeper;
    if (thread != null) {
      LockSupport.unpark(thread);
    }
  }

  private void park(long nanos) throws InterruptedIOException {
    LockSupport.parkNanos(this, nanos);
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("interrupted while waiting for " + handle.entry.path());
    }
  }

  private void prepare(int slot, Operation operation, long offset, long length, boolean flush) {
    idleRequest(slot).prepare(operation, offset, length, flush);
    prepared.add(slot);
  }

  private Request idleRequest(int slot) {
    Request request = requests[Objects.checkIndex(slot, requests.length)];
    if (request.busy) {
      throw new IllegalStateException("slot " + slot + " has not been reaped");
    }
    return request;
  }

  private void checkRange(long offset, long length, long most) {
    if (offset < 0 || length <= 0 || ((offset | length) & (blockSize - 1)) != 0) {
      throw new IllegalArgumentException(
          length + " bytes at " + offset + " are not whole blocks of " + blockSize);
    }
    if (length > most) {
      throw new IllegalArgumentException(length + " bytes do not fit a buffer of " + most);
    }
  }
}
