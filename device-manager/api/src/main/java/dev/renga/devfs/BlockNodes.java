package dev.renga.devfs;

/**
 * How drivers stack on block devices. Each block device in devfs that a rule with {@code bus=block}
 * matches gets a node: beneath the node of the driver that published it, or beneath the root for a
 * plain service. The driver on it opens the device through {@link Devfs}. It is detached and
 * suspended before the publisher, and attached afresh after a successor.
 */
public final class BlockNodes {
  /** The bus of these nodes. */
  public static final String BUS = "block";

  /** The attribute that holds the device's full path in devfs. */
  public static final String DEVICE = "device";

  /** The attribute that holds {@link DevfsEntry#publisher}. */
  public static final String PUBLISHER = "publisher";

  private BlockNodes() {}
}
