package dev.renga.machine.sim.internal;

import static dev.renga.machine.sim.internal.DriverMistake.unless;

/** A device's status and features, and the order in which they may change (2.1, 2.2 and 3.1). */
final class Handshake {
  private static final int ACKNOWLEDGE = 1;
  private static final int DRIVER = 2;
  private static final int DRIVER_OK = 4;
  private static final int FEATURES_OK = 8;
  private static final int NEEDS_RESET = 0x40;
  private static final int FAILED = 0x80;
  private static final int STEPS = ACKNOWLEDGE | DRIVER | DRIVER_OK | FEATURES_OK;
  private static final long ANY_LAYOUT = 1L << 27;
  private static final long VERSION_1 = 1L << 32;

  private final boolean legacy;
  private final long offered;
  private long accepted;
  private int status;

  Handshake(long deviceFeatures, boolean legacy) {
    this.legacy = legacy;
    offered =
        deviceFeatures | Ring.INDIRECT_DESC | Ring.EVENT_IDX | (legacy ? ANY_LAYOUT : VERSION_1);
  }

  int status() {
    return status;
  }

  long accepted() {
    return accepted;
  }

  /** The 32 offered features that a selector names. */
  int offered(int selector) {
    return selector == 0 || selector == 1 ? (int) (offered >>> (32 * selector)) : 0;
  }

  /** Takes 32 of the driver's features. */
  void accept(int selector, int bits) throws DriverMistake {
    unless(has(DRIVER), "features were written before DRIVER was set");
    unless(!has(FEATURES_OK) && !has(DRIVER_OK), "features were written after they were settled");
    unless((bits & ~offered(selector)) == 0, "a feature was accepted that was not offered");
    if (selector == 0 || selector == 1) {
      int shift = 32 * selector;
      accepted = (accepted & ~(0xffff_ffffL << shift)) | Integer.toUnsignedLong(bits) << shift;
    }
  }

  /**
   * Takes a status other than zero.
   *
   * @param refuse whether to turn down any features
   */
  void advance(int value, boolean refuse) throws DriverMistake {
    unless((value & ~(STEPS | NEEDS_RESET | FAILED)) == 0, "an undefined status bit was set");
    if ((value & FAILED) != 0) {
      status |= FAILED;
      return;
    }
    unless((status & ~value & (STEPS | FAILED)) == 0, "a status bit was cleared with no reset");
    unless((value & ACKNOWLEDGE) != 0, "the status was set without ACKNOWLEDGE");
    unless(
        (value & DRIVER) != 0 || (value & (FEATURES_OK | DRIVER_OK)) == 0,
        "FEATURES_OK or DRIVER_OK was set without DRIVER");
    unless(
        (value & DRIVER_OK) == 0 || legacy || has(FEATURES_OK),
        "DRIVER_OK was set before the device had agreed to FEATURES_OK");
    boolean agreed = has(FEATURES_OK) || (!refuse && (legacy || (accepted & VERSION_1) != 0));
    status |= value & (agreed ? STEPS : STEPS & ~FEATURES_OK);
  }

  /** Whether queues may be set up. */
  boolean hasSettledFeatures() {
    return has(legacy ? DRIVER : FEATURES_OK);
  }

  /** Whether the driver has finished setting up. */
  boolean isDriverOk() {
    return has(DRIVER_OK);
  }

  /** Whether queues are served. Legacy drivers may use them before DRIVER_OK (3.1.2). */
  boolean isLive() {
    return has(legacy ? DRIVER : DRIVER_OK) && !has(FAILED) && !has(NEEDS_RESET);
  }

  boolean needsReset() {
    return has(NEEDS_RESET);
  }

  void demandReset() {
    status |= NEEDS_RESET;
  }

  void reset() {
    status = 0;
    accepted = 0;
  }

  private boolean has(int bit) {
    return (status & bit) != 0;
  }
}
