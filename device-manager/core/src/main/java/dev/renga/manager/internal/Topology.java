package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.manager.NodeEvent;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeSpec;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Adds and removes nodes, and sets off what follows from that. */
final class Topology {
  private static final Logger LOG = System.getLogger(Topology.class.getName());

  private final Engine engine;

  Topology(Engine engine) {
    this.engine = engine;
  }

  Node add(Node parent, NodeSpec spec, @Nullable Attachment owner) {
    if (parent.removed || (owner != null && owner.isLeaving())) {
      throw new IllegalStateException(
          "cannot register " + spec.name() + ": " + parent.path + " is gone or losing its driver");
    }
    Node node = announce(engine.tree.add(parent, spec.name(), spec, owner, false));
    if (owner != null && parent.equals(owner.node)) {
      owner.ownNodes.add(node);
    }
    return node;
  }

  /** Gives a node a new description, and a fresh start if that differs from the old. */
  void update(Node node, NodeSpec spec) {
    if (!spec.name().equals(node.name)
        || spec.mode() == NodeSpec.Mode.MULTI_DRIVER
        || node.mode() == NodeSpec.Mode.MULTI_DRIVER) {
      throw new IllegalArgumentException(
          "cannot update " + node.path + ": it must keep its name, and not be multi-driver");
    }
    boolean differs = !spec.equals(node.spec);
    boolean moved = !addresses(spec).equals(addresses(node.spec));
    engine.tree.describe(node, spec);
    if (differs) {
      node.rankingIsStale = true;
      node.trials.forEach(engine.failures::forgive);
      engine.attacher.dropNext(node);
      if (node.attachment != null) {
        engine.detacher.detach(List.of(node.attachment), "the node was changed");
      }
      engine.reconciler.revisit(node);
    }
    if (moved) {
      // Another device may answer there, and a handle must not carry on with that.
      dropRetiredBeneath(node);
      engine.detacher.leavingBeneath(node).forEach(each -> each.holdings.expectNoSuccessor());
    }
  }

  private static List<Long> addresses(NodeSpec spec) {
    return spec.memory().stream().map(MemoryWindow::address).toList();
  }

  private void dropRetiredBeneath(Node node) {
    String prefix = node.path + "/";
    engine.publisher.dropRetired(path -> path.equals(node.path) || path.startsWith(prefix));
  }

  /** Gives a multi-driver node one child for each driver that matches it, and no other. */
  void matchChildrenToDrivers(Node node) {
    Set<String> drivers = new TreeSet<>();
    node.ranking.forEach(candidate -> candidate.driver().ifPresent(drivers::add));
    for (Node child : List.copyOf(node.children.values())) {
      if (child.forOneDriver && !drivers.remove(child.name)) {
        engine.detacher.detach(takeOut(child), child.name + " does not match any more");
      }
    }
    for (String driver : drivers) {
      if (node.children.containsKey(driver)) {
        LOG.log(
            Level.WARNING,
            driver + " cannot attach to " + node.path + ": another node there has its name");
      } else {
        announce(engine.tree.add(node, driver, node.spec, node.owner, true));
      }
    }
  }

  /**
   * Removes a device for good, so that no handle carries on with a later device at its path.
   *
   * @param whenDone runs once every driver on and beneath the node has let go
   */
  void remove(Node node, boolean vanished, Runnable whenDone) {
    String reason = node.path + (vanished ? " was unplugged" : " was removed");
    if (!node.removed) {
      List<Attachment> attached = takeOut(node);
      if (vanished) {
        engine.detacher.abort(attached, reason);
      } else {
        engine.detacher.detach(attached, reason);
      }
      dropRetiredBeneath(node);
    }
    List<Attachment> leaving = engine.detacher.leavingBeneath(node);
    leaving.forEach(attachment -> attachment.holdings.expectNoSuccessor());
    if (vanished) {
      engine.detacher.abort(leaving, reason);
    }
    Detacher.whenAllGone(leaving, whenDone);
  }

  /**
   * Takes a subtree out of the tree, and returns its attachments, parents first, to be detached.
   */
  List<Attachment> takeOut(Node top) {
    if (top.owner != null) {
      top.owner.ownNodes.remove(top);
    }
    Node parent = requireNonNull(top.parent);
    if (!top.forOneDriver
        && parent.ranking.stream().anyMatch(c -> c.driver().orElse("").equals(top.name))) {
      // The name is free again for the driver that shares it.
      engine.reconciler.revisit(parent);
    }
    List<Attachment> attached = new ArrayList<>();
    for (Node node : engine.tree.remove(top)) {
      node.trials.forEach(engine.failures::forgive);
      engine.suppliers.forget(node);
      engine.reconciler.revisit(node);
      engine.events.emit(NodeEvent.Kind.REMOVED, node.path, "", "");
      if (node.attachment != null) {
        attached.add(node.attachment);
      }
    }
    return attached;
  }

  private Node announce(Node node) {
    engine.events.emit(NodeEvent.Kind.ADDED, node.path, "", "");
    engine.reconciler.revisit(node);
    return node;
  }
}
