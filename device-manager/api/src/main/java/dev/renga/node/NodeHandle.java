package dev.renga.node;

import java.util.concurrent.CompletionStage;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The owner's hold on a node that it registered. Thread-safe. The node goes, with all beneath it,
 * when its owner does. Its path is free for a new node as soon as it is removed or unplugged.
 */
@ProviderType
public interface NodeHandle {
  /** The node's path in the tree. */
  String path();

  /**
   * Registers a child of this node, with the same owner. Siblings keep the order of registering.
   *
   * @throws IllegalArgumentException if the name is taken or the tree would be over 256 levels deep
   * @throws IllegalStateException if this node is gone
   */
  NodeHandle register(NodeSpec child);

  /**
   * Describes the same device anew, and keeps the children that its owner registered. If anything
   * differs, bus interfaces by their {@code equals}, its driver is chosen and attached afresh, and
   * handles carry on with the successor unless a register window has moved. Does not wait for that.
   *
   * @throws IllegalArgumentException if the name differs, or either mode is multi-driver
   * @throws IllegalStateException if this node is gone, or its owner is still attaching
   */
  void update(NodeSpec spec);

  /**
   * Removes a device that still works: its I/O is drained and flushed first. Does not wait.
   *
   * @return completes when every driver on and beneath the node has let go
   */
  CompletionStage<Void> remove();

  /**
   * Removes a device that has vanished: its pending I/O fails. Does not wait. It may follow {@link
   * #remove}, to end a removal that waits for I/O.
   *
   * @return completes when every driver on and beneath the node has let go
   */
  CompletionStage<Void> unplug();
}
