package dev.renga.nbd;

import dev.renga.devfs.BlockQueue;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A client's requests on a block queue. The socket is read into the queue's buffers and written
 * from them. One thread starts requests, and another answers them as they finish, in any order.
 */
final class Pipeline {
  private static final int DEPTH = 32;
  private static final int SLOT_BYTES = 64 << 10;
  private static final Duration IDLE = Duration.ofMinutes(1);

  private final Wire wire;
  private final BlockQueue queue;
  private final int blockSize;
  private final Consumer<IOException> onDiskError;

  // Under this object's lock, as is preparing.
  private final Deque<Integer> free = new ArrayDeque<>();
  private final @Nullable Job[] jobs = new Job[DEPTH];
  private volatile boolean stopped;

  /** A request that has been started. From then on it is the answering thread's. */
  private static final class Job {
    final Request request;
    final int[] slots;
    int unfinished;
    boolean flushDue;
    int error;

    Job(Request request, int[] slots) {
      this.request = request;
      this.slots = slots;
      unfinished = slots.length;
      flushDue = request.needsFlush();
    }
  }

  Pipeline(Wire wire, Disk disk, Consumer<IOException> onDiskError) throws IOException {
    this.wire = wire;
    this.onDiskError = onDiskError;
    blockSize = disk.blockSize();
    queue = disk.handle().openQueue(DEPTH, Math.max(SLOT_BYTES, blockSize));
    for (int slot = 0; slot < DEPTH; slot++) {
      free.add(slot);
    }
  }

  /** Whether a request is in whole blocks, and fits the queue. */
  boolean takes(Request request) {
    if (request.type() == Request.FLUSH) {
      return true;
    }
    return request.length() > 0
        && ((request.offset() | request.length()) & (blockSize - 1)) == 0
        && slotsFor(request) <= DEPTH;
  }

  /** Waits for room, receives the request's payload, and starts it. */
  void start(Request request) throws IOException, InterruptedException {
    Job job = new Job(request, take(slotsFor(request)));
    for (int i = 0; request.type() == Request.WRITE && i < job.slots.length; i++) {
      wire.receive(data(job, i));
    }
    synchronized (this) {
      for (int i = 0; i < job.slots.length; i++) {
        jobs[job.slots[i]] = job;
        prepare(job, i);
      }
      queue.submit();
    }
  }

  /** Answers requests until it is stopped, or the client or the disk is gone. */
  void answer() throws IOException {
    int[] finished = new int[DEPTH];
    while (!stopped) {
      int count = queue.reap(finished, IDLE);
      for (int i = 0; i < count; i++) {
        finish(finished[i]);
      }
    }
  }

  /** Waits until every request has been answered. */
  void drain() throws IOException, InterruptedException {
    take(DEPTH);
  }

  /** Ends both threads' waits. */
  void stop() {
    stopped = true;
    queue.wake();
    synchronized (this) {
      notifyAll();
    }
  }

  /** Gives the buffers back, so the other thread must have ended. */
  void close() {
    queue.close();
  }

  private void prepare(Job job, int piece) {
    Request request = job.request;
    int slot = job.slots[piece];
    long offset = request.offset() + (long) piece * queue.bufferSize();
    switch (request.type()) {
      case Request.READ -> queue.read(slot, offset, length(job, piece));
      case Request.WRITE -> queue.write(slot, offset, length(job, piece));
      case Request.TRIM -> queue.discard(slot, offset, request.length());
      case Request.WRITE_ZEROES ->
          queue.writeZeroes(slot, offset, request.length(), request.mayDiscard());
      default -> queue.flush(slot);
    }
  }

  private void finish(int slot) throws IOException {
    Job job;
    synchronized (this) {
      job = Objects.requireNonNull(jobs[slot]);
    }
    IOException failure = queue.failure(slot);
    if (failure != null) {
      job.error = Request.EIO;
      onDiskError.accept(failure);
    }
    if (--job.unfinished > 0) {
      return;
    }
    if (job.flushDue && job.error == Request.OK) {
      // One flush for the whole request, however many slots it took.
      job.flushDue = false;
      job.unfinished = 1;
      synchronized (this) {
        queue.flush(slot);
        queue.submit();
      }
      return;
    }
    int pieces =
        job.request.type() == Request.READ && job.error == Request.OK ? job.slots.length : 0;
    ByteBuffer[] parts = new ByteBuffer[1 + pieces];
    parts[0] = job.request.reply(job.error);
    for (int i = 0; i < pieces; i++) {
      parts[1 + i] = data(job, i);
    }
    wire.send(parts);
    give(job.slots);
  }

  /** The wait ends with the disk's time limit or the client's. */
  private synchronized int[] take(int count) throws IOException, InterruptedException {
    while (free.size() < count && !stopped) {
      wait();
    }
    if (stopped) {
      throw new ClosedChannelException();
    }
    int[] slots = new int[count];
    for (int i = 0; i < count; i++) {
      slots[i] = free.pop();
    }
    return slots;
  }

  private synchronized void give(int[] slots) {
    for (int slot : slots) {
      free.push(slot);
    }
    notifyAll();
  }

  private int slotsFor(Request request) {
    return request.movesData() ? (int) ((request.length() - 1) / queue.bufferSize() + 1) : 1;
  }

  private ByteBuffer data(Job job, int piece) {
    return queue.buffer(job.slots[piece]).clear().limit(length(job, piece));
  }

  private int length(Job job, int piece) {
    long before = (long) piece * queue.bufferSize();
    return (int) Math.min(job.request.length() - before, queue.bufferSize());
  }
}
