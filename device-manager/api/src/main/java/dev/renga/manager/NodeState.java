package dev.renga.manager;

import java.util.Locale;

/** Where a node's driver slot stands. */
public enum NodeState {
  /** No rule matches, or the node is a multi-driver node, whose drivers sit on its children. */
  UNMATCHED,
  /** A driver is being attached or detached. A settled tree has no such node. */
  CHANGING,
  /** A driver is attached. */
  ATTACHED,
  /** Every candidate said that the device is not for it, or has its one place elsewhere. */
  DECLINED,
  /** The best candidate waits for a supplier, and keeps the slot. */
  WAITING,
  /** A candidate failed and no other attached, or the bus found the node broken. */
  FAILED,
  /** The bus turned the node off, a rule leaves it empty, or its drivers are switched off. */
  DISABLED,
  /** The driver is suspended, or will attach once the system resumes. */
  SUSPENDED,
  /** There is no hardware behind the node. */
  DESCRIBED;

  /** The name in lower case, as listings show it. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
