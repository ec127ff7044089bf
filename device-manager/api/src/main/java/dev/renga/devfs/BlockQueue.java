package dev.renga.devfs;

import dev.renga.hardware.DeviceGoneException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Batched access to a disk: prepare many requests, {@link #submit} once, {@link #reap} many. Each
 * request takes a <em>slot</em>, from 0 to below {@link #depth}, and the slot's {@link #buffer}.
 * Both are the queue's from preparing until the slot is reaped. Requests run in any order.
 *
 * <p>Offsets and lengths are in bytes: whole blocks, and at least one. A mistake of the caller's (a
 * slot that is busy or out of range, a part of a block, more than the buffer holds) throws an
 * unchecked exception and prepares nothing. What depends on the disk (its end, that it is
 * read-only, an I/O error, that it is gone) is the request's {@link #failure}.
 *
 * <p>The queue and its buffers outlive drivers. While one is replaced or suspended, requests wait,
 * and a later {@code submit} or {@code reap} starts them.
 *
 * <p>One thread at a time may prepare and submit, and one at a time may reap. If they are two, they
 * hand slots to each other through something thread-safe. {@link #wake} is for any thread.
 */
@ProviderType
public interface BlockQueue extends AutoCloseable {
  /** The most slots that a queue can have. */
  int MAX_DEPTH = 1024;

  /** The most bytes that a queue's buffers can have together. */
  int MAX_BYTES = 256 << 20;

  /** The number of slots. */
  int depth();

  /** The capacity of each slot's buffer. */
  int bufferSize();

  /**
   * Whether the device reads and writes the buffers itself, with nothing allocated for a request.
   * Otherwise devfs copies, or makes blocking calls on threads of its own. It can change when the
   * driver does.
   */
  boolean isZeroCopy();

  /**
   * A slot's data: always the same direct buffer. A request moves the bytes from index 0 on, and
   * neither reads nor changes the position, the limit or the byte order.
   */
  ByteBuffer buffer(int slot);

  /** Prepares a read into the slot's buffer. */
  void read(int slot, long offset, int length);

  /** Prepares a write from the slot's buffer. */
  void write(int slot, long offset, int length);

  /** Prepares a write that is durable by the time it is reaped (force unit access). */
  void writeDurably(int slot, long offset, int length);

  /** Prepares a flush, which makes durable every write that has been reaped. */
  void flush(int slot);

  /** Prepares a {@linkplain BlockHandle#discard discard}, of any number of blocks. */
  void discard(int slot, long offset, long length);

  /**
   * Prepares to {@linkplain BlockHandle#writeZeroes zero} any number of blocks. It may overwrite
   * the slot's buffer.
   */
  void writeZeroes(int slot, long offset, long length, boolean mayDiscard);

  /**
   * Starts the prepared requests, without waiting for them.
   *
   * @throws ClosedChannelException if the queue is closed
   */
  void submit() throws IOException;

  /**
   * Takes back finished requests, waiting for the first. It polls for a moment while that pays, and
   * then sleeps.
   *
   * @param slots receives their slots, as many as have finished and fit
   * @param timeout the longest wait; zero only looks
   * @return how many; 0 if the time ran out or {@link #wake} was called
   * @throws DeviceGoneException if the disk is gone and every submitted request has been reaped
   * @throws ClosedChannelException if the queue is closed
   * @throws InterruptedIOException if the thread is interrupted while it waits
   */
  int reap(int[] slots, Duration timeout) throws IOException;

  /** Why the request last reaped from this slot failed, or null if it succeeded. */
  @Nullable IOException failure(int slot);

  /** Ends the wait of a {@link #reap}: the present one, or else the next. */
  void wake();

  /**
   * Drops the requests that have not started, waits for the others, and gives the buffers back.
   * Until then they stay valid whatever happens to the disk. Afterwards <b>no thread may touch
   * them</b>, nor any view of them. A second call does nothing.
   */
  @Override
  void close();
}
