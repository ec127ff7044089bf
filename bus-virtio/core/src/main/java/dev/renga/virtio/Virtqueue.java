package dev.renga.virtio;

import dev.renga.driver.Action;
import java.io.IOException;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A bare queue: add many chains, {@link #kick} once, {@link #reap} many. It never waits, locks,
 * copies or allocates, and has no time-out. <b>One thread at a time</b> may use it.
 *
 * <p>The driver names each chain with a token from 0 to below {@link #capacity}, which can index
 * its own arrays. A chain's buffers belong to the device until its token is reaped. If that never
 * happens they belong to it until the detach, so take them from the driver's context.
 */
@ProviderType
public interface Virtqueue {
  /** What {@link #reap} returns when no chain is finished. */
  int NONE = -1;

  /** The number of tokens. A chain with a free token always fits. */
  int capacity();

  /** The most buffers that one chain can have. */
  int maxSegments();

  /**
   * Starts a chain, and forgets any that was started and not added.
   *
   * @return always the same object, good until its {@link Chain#add}
   * @throws IllegalStateException if the token is in flight
   */
  Chain chain(int token) throws IOException;

  /**
   * Shows the added chains to the device, and notifies it unless it has asked not to be. Chains
   * added before {@link VirtioDevice#start} need no kick.
   */
  void kick() throws IOException;

  /**
   * Takes back the next finished chain, in the order that the device finished them.
   *
   * @return its token, or {@link #NONE}
   * @throws IOException if the device reported what cannot be true; the node has then failed
   */
  int reap() throws IOException;

  /** The bytes that the device wrote to the chain last reaped, at most its writable length. */
  int written();

  /**
   * Says whether the device should interrupt, as it does at first. Turn that off to poll. While it
   * is on, an interrupt is promised only for chains that finish after a {@link #reap} has returned
   * {@link #NONE}.
   */
  void setInterrupts(boolean wanted);

  /** Runs the callback when chains may have finished. Give it before the device starts. */
  void onUsed(Action callback);

  /** A chain in the making: buffers that the device reads, then buffers that it writes. */
  @ProviderType
  interface Chain {
    /** Appends a buffer for the device to read, by its device address. It cannot be empty. */
    Chain readable(long address, int length);

    /** Appends a buffer for the device to write, by its device address. It cannot be empty. */
    Chain writable(long address, int length);

    /** Queues the chain for the next {@link Virtqueue#kick}. */
    void add();
  }
}
