package dev.renga.machine;

/** A way in which a {@link SimDevice} can misbehave. Faults combine. More may be added. */
public enum Fault {
  /** Requests wait until the fault is cleared. Registers, and so a reset, still work. */
  STALL,
  /** Requests that wait together are served newest first, but input events keep their order. */
  REORDER,
  /** A completion names a descriptor that the queue does not have. */
  FALSE_ID,
  /** A completion claims more bytes than its buffers hold. */
  FALSE_LENGTH,
  /**
   * The device is pulled out: it interrupts one last time, reads as all ones, and forgets its
   * requests. It comes back as after a reset.
   */
  VANISH,
  /** The device clears {@code FEATURES_OK}, whatever the driver accepted. */
  REFUSE_FEATURES,
  /** The interrupt line stays asserted, whatever the driver acknowledges. */
  STUCK_INTERRUPT
}
