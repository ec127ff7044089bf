package dev.renga.roster.internal.match;

import dev.renga.node.Attributes;

/**
 * Sources that are put in the catalog only when a question could concern them, so that thousands
 * cost nothing while no node fits them.
 */
public interface Reserve {
  /** Puts in those that may match a node. */
  void wake(Attributes node);

  /** Puts in those that may have a driver. */
  void wake(String driver);

  /** Puts in the rest. */
  void wakeAll();
}
