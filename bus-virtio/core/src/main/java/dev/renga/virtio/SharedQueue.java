package dev.renga.virtio;

import java.io.IOException;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A queue with several users, each of which batches and polls in a {@link Lane} of its own. They
 * take turns when the ring is full, and one that has stopped reaping holds up no other. The device
 * interrupts only while somebody waits for it. Thread-safe.
 */
@ProviderType
public interface SharedQueue {
  /** The most buffers that one chain can have. */
  int maxSegments();

  /**
   * Adds blocking requests to the queue's users.
   *
   * @param requests how many the driver would like to have in flight
   * @param bytes the DMA memory that each gets
   */
  RequestQueue requests(int requests, int bytes) throws IOException;

  /**
   * Adds a lane to the queue's users.
   *
   * @param tags how many chains it can have at once, whatever the size of the ring
   * @param wake see {@link Lane#arm}. It runs on any thread, and must not block or throw
   */
  Lane openLane(int tags, Runnable wake);

  /**
   * As a {@link Virtqueue}, for one thread at a time and over the driver's memory, and with tags in
   * place of tokens. It never waits or allocates. A chain that outlasts the transport's time-out
   * fails the node, in a later {@link #reap} or {@link #arm}.
   */
  @ProviderType
  interface Lane {
    /** See {@link Virtqueue#chain}. */
    Virtqueue.Chain chain(int tag);

    /** Gives the added chains to the started device, as soon as the ring has room for them. */
    void kick() throws IOException;

    /** The tag of the next finished chain, or {@link Virtqueue#NONE}. */
    int reap() throws IOException;

    /** See {@link Virtqueue#written}. */
    int written();

    /** Has {@code wake} run once, when a chain next finishes. Reap again before sleeping. */
    void arm() throws IOException;

    /** Ends the lane, which has nothing in flight. */
    void close();
  }
}
