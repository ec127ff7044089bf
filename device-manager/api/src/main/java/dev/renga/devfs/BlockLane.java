package dev.renga.devfs;

import dev.renga.hardware.DmaSpace;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A driver's side of one {@link BlockQueue}. Devfs owns the buffers, checks every request, does the
 * waiting and moves the queue from one driver to the next; the lane only talks to the device.
 *
 * <p>Calls come one at a time, from any thread. None may wait, and none should allocate. A call
 * that throws fails the driver: the lane is not called again, and the buffers in flight stay the
 * device's until it has been reset. A lane throws if the device takes too long over a request.
 */
@ConsumerType
public interface BlockLane {
  /** What {@link #reap} returns when no request is finished. */
  int NONE = -1;

  /** What a request does. Those of a {@link BlockFeature} come only to a disk that supports it. */
  enum Operation {
    /** Fills the memory from the disk. */
    READ,
    /** Writes the memory to the disk. */
    WRITE,
    /** Makes completed writes durable. Its offset and length are 0. */
    FLUSH,
    /** Gives up a range. */
    DISCARD,
    /** Zeroes a range, which keeps its space. */
    ZERO,
    /** Zeroes a range, whose space the disk may take back. */
    ZERO_OR_DISCARD
  }

  /**
   * Where the buffers must lie. Give the bus's own object: if the next driver gives the same one,
   * the queue goes on without copying.
   */
  DmaSpace dma();

  /**
   * Queues a request for the next {@link #kick}, or its first part if it is too long for the
   * device.
   *
   * @param slot below the lane's depth, and not in flight
   * @param offset with {@code length}, whole blocks inside the disk
   * @param address the device address of the data of a read or a write
   * @return the bytes taken, in whole blocks. Devfs starts the rest when they have finished
   */
  long start(int slot, Operation operation, long offset, long length, long address)
      throws IOException;

  /** Gives the queued requests to the device. */
  void kick() throws IOException;

  /** The slot of a finished request, or {@link #NONE}. It must work without interrupts. */
  int reap() throws IOException;

  /** Why the request last reaped failed, or null if it succeeded. */
  @Nullable IOException failure();

  /**
   * Asks for the lane's {@code wake} to be run, from any thread, when a request next finishes.
   * Devfs reaps once more after this, and then sleeps.
   */
  void arm() throws IOException;

  /** Ends the lane. Nothing is in flight. */
  void close();
}
