package dev.renga.virtio.internal;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.renga.driver.DriverContext;
import dev.renga.hardware.DmaBuffer;
import dev.renga.virtio.RequestQueue;
import dev.renga.virtio.Virtqueue;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Condition;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Blocking requests over a shared ring, under its lock. While any is in flight the device
 * interrupts, and the transport's thread wakes the callers itself.
 */
final class BlockingRequests extends Track implements RequestQueue {
  private final DriverContext context;
  private final Link link;
  private final SharedRing ring;
  private final long timeoutNanos;
  private final DmaBuffer[] memory;

  /** A permit for each free token, handed out in turn so that no caller starves. */
  private final Semaphore turns;

  private final Condition noneAbandoned;
  private final Deque<Integer> free = new ArrayDeque<>();
  private final @Nullable Call[] inFlight;
  private int unfinished;
  private int abandoned;

  BlockingRequests(DriverContext context, Link link, SharedRing ring, int requests, int bytes)
      throws IOException {
    super(requests, ring.maxSegments());
    noneAbandoned = ring.newCondition();
    this.context = context;
    this.link = link;
    this.ring = ring;
    timeoutNanos = link.timeout().toNanos();
    turns = new Semaphore(requests, true);
    inFlight = new Call[requests];
    memory = new DmaBuffer[requests];
    for (int token = 0; token < memory.length; token++) {
      memory[token] = context.dma(bytes, bytes < 4096 ? 16 : 4096);
      free.add(token);
    }
  }

  @Override
  public int maxSegments() {
    return ring.maxSegments();
  }

  @Override
  public Request begin() throws IOException {
    Optional<Request> request = take(timeoutNanos);
    if (request.isEmpty()) {
      ring.onUsed();
      request = take(0);
    }
    return request.orElseThrow(() -> link.stalled(ring.index()));
  }

  @Override
  public Optional<Request> tryBegin() throws IOException {
    return take(0);
  }

  @Override
  void finished(int token, int written) {
    Objects.requireNonNull(inFlight[token]).finish(written);
    if (--unfinished == 0) {
      ring.disarm(this);
    }
  }

  @Override
  void broken() {
    ring.lock();
    try {
      turns.release(); // Each caller that finds the link broken passes this permit on.
      noneAbandoned.signalAll();
      for (Call call : inFlight) {
        if (call != null) {
          call.finished.signal();
        }
      }
    } finally {
      ring.unlock();
    }
  }

  private Optional<Request> take(long nanos) throws IOException {
    try {
      if (!turns.tryAcquire(nanos, NANOSECONDS)) {
        return Optional.empty();
      }
    } catch (InterruptedException e) {
      throw interrupted();
    }
    ring.lock();
    try {
      link.check();
      return Optional.of(new Call(free.pop()));
    } catch (IOException broken) {
      turns.release();
      throw broken;
    } finally {
      ring.unlock();
    }
  }

  /** Waits, with the lock held, and says whether it came true before the deadline. */
  private boolean waitFor(BooleanSupplier done, Condition signal, long deadline)
      throws IOException {
    while (!done.getAsBoolean()) {
      link.check();
      long left = deadline - System.nanoTime();
      if (left <= 0) {
        ring.onUsed();
        if (done.getAsBoolean()) {
          context.warn("the device finished a request, but its interrupt did not arrive in time");
        }
        return done.getAsBoolean();
      }
      try {
        signal.awaitNanos(left);
      } catch (InterruptedException e) {
        throw interrupted();
      }
    }
    return true;
  }

  private InterruptedIOException interrupted() {
    Thread.currentThread().interrupt();
    return new InterruptedIOException(
        context.path() + ": interrupted while waiting for the device");
  }

  private final class Call implements Request {
    private final int token;
    private final Condition finished = ring.newCondition();

    // Each segment is an offset and a length, which is negated if the device writes it.
    private final int[] segments = new int[2 * ring.maxSegments()];
    private int filled;

    private boolean submitted;
    private boolean closed;
    private long deadline;
    private int written = -1;

    Call(int token) {
      this.token = token;
    }

    @Override
    public ByteBuffer bytes() {
      return memory[token].bytes();
    }

    @Override
    public Request readable(int offset, int length) {
      return append(offset, length, 1);
    }

    @Override
    public Request writable(int offset, int length) {
      return append(offset, length, -1);
    }

    @Override
    public Request submit() throws IOException {
      checkUnsent();
      boolean clear;
      ring.lock();
      try {
        clear = waitFor(() -> abandoned == 0, noneAbandoned, System.nanoTime() + timeoutNanos);
        if (clear) {
          send();
        }
      } finally {
        ring.unlock();
      }
      if (!clear) {
        throw link.stalled(ring.index());
      }
      link.check(); // The notification may have failed.
      return this;
    }

    @Override
    public int await() throws IOException {
      if (!submitted || closed) {
        throw new IllegalStateException("the request is closed, or was never submitted");
      }
      ring.lock();
      try {
        if (waitFor(() -> written >= 0, finished, deadline)) {
          return written;
        }
      } finally {
        ring.unlock();
      }
      throw link.stalled(ring.index());
    }

    @Override
    public void close() {
      ring.lock();
      try {
        if (closed) {
          return;
        }
        closed = true;
        if (submitted && written < 0) {
          abandoned++;
        } else {
          release();
        }
      } finally {
        ring.unlock();
      }
    }

    void finish(int length) {
      written = length;
      inFlight[token] = null;
      finished.signal();
      if (closed) {
        release();
        abandoned--;
        noneAbandoned.signalAll();
      }
    }

    private void send() throws IOException {
      ring.checkUsable();
      startChain(token);
      Virtqueue.Chain chain = BlockingRequests.this;
      for (int i = 0; i < filled; i += 2) {
        long address = memory[token].address() + segments[i];
        int length = segments[i + 1];
        chain = length < 0 ? chain.writable(address, -length) : chain.readable(address, length);
      }
      chain.add();
      inFlight[token] = this;
      submitted = true;
      deadline = System.nanoTime() + timeoutNanos;
      unfinished++;
      ring.arm(BlockingRequests.this);
      ring.offer(BlockingRequests.this);
    }

    private void release() {
      free.push(token);
      turns.release();
    }

    private Request append(int offset, int length, int sign) {
      checkUnsent();
      Objects.checkFromIndexSize(offset, length, bytes().capacity());
      if (filled == segments.length) {
        throw new IllegalStateException("a request has at most " + maxSegments() + " buffers here");
      }
      segments[filled++] = offset;
      segments[filled++] = sign * length;
      return this;
    }

    private void checkUnsent() {
      if (submitted || closed) {
        throw new IllegalStateException("the request is closed or submitted already");
      }
    }
  }
}
