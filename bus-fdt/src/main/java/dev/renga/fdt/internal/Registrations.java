package dev.renga.fdt.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.driver.DriverContext;
import dev.renga.hardware.Machine;
import dev.renga.node.NodeHandle;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The nodes that the bus has in the device manager's tree. Not thread-safe. */
final class Registrations {
  /** A table for overlays and no part of a machine. A blob that is only described shows it. */
  private static final String LABELS = "/__symbols__";

  private final Machine.@Nullable Hardware hardware;
  private final Registered root;

  private record Registered(NodeHandle handle, Map<String, Registered> children) {
    Registered(NodeHandle handle) {
      this(handle, new HashMap<>());
    }
  }

  /** Registers every node, in the order of the blob. */
  Registrations(DriverContext context, Tree tree, Machine.@Nullable Hardware hardware) {
    this.hardware = hardware;
    root = new Registered(context.register(NodeSpecs.of(tree.root(), hardware)));
    followChildren(root, tree.root());
  }

  /** Brings the nodes in line with another tree. The manager disturbs only those that differ. */
  void follow(Tree tree) {
    follow(root, tree.root());
  }

  private void follow(Registered known, Node node) {
    known.handle.update(NodeSpecs.of(node, hardware));
    Set<String> gone = new HashSet<>(known.children.keySet());
    node.childNodes().forEach(child -> gone.remove(child.name()));
    for (String name : gone) {
      requireNonNull(known.children.remove(name)).handle.remove();
    }
    followChildren(known, node);
  }

  private void followChildren(Registered parent, Node node) {
    for (Node child : node.childNodes()) {
      Registered known = parent.children.get(child.name());
      if (hardware != null && child.path().equals(LABELS)) {
        continue;
      }
      if (known == null) {
        known = new Registered(parent.handle.register(NodeSpecs.of(child, hardware)));
        parent.children.put(child.name(), known);
        followChildren(known, child);
      } else {
        follow(known, child);
      }
    }
  }
}
