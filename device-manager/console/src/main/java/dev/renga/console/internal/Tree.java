package dev.renga.console.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.console.Names;
import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeInfo;
import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Candidate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** One snapshot of the nodes, indexed by path and by parent. */
final class Tree {
  private final Map<String, NodeInfo> byPath = new LinkedHashMap<>();
  private final Map<String, List<NodeInfo>> byParent = new HashMap<>();

  Tree(List<NodeInfo> nodes) {
    for (NodeInfo node : nodes) {
      byPath.put(node.path(), node);
      node.parent()
          .ifPresent(
              parent -> byParent.computeIfAbsent(parent, key -> new ArrayList<>()).add(node));
    }
  }

  static String name(NodeInfo node) {
    String path = node.path();
    return path.equals(DeviceManager.ROOT) ? path : path.substring(path.lastIndexOf('/') + 1);
  }

  Names paths() {
    return new Names("node", "dev:tree", byPath.keySet());
  }

  Optional<NodeInfo> find(String path) {
    return Optional.ofNullable(byPath.get(path));
  }

  NodeInfo resolve(String typed) {
    return requireNonNull(byPath.get(paths().resolve(typed)));
  }

  /** The node that was named, or else the root. */
  NodeInfo top(Optional<String> typed) {
    return resolve(typed.orElse(DeviceManager.ROOT));
  }

  List<NodeInfo> all() {
    return List.copyOf(byPath.values());
  }

  List<NodeInfo> children(NodeInfo node) {
    return byParent.getOrDefault(node.path(), List.of());
  }

  /** The node and all beneath it, depth first. */
  List<NodeInfo> subtree(NodeInfo top) {
    List<NodeInfo> nodes = new ArrayList<>();
    collect(top, nodes);
    return nodes;
  }

  private void collect(NodeInfo node, List<NodeInfo> into) {
    into.add(node);
    for (NodeInfo child : children(node)) {
      collect(child, into);
    }
  }

  /** Whether a multi-driver node made this child for the one driver that it is named after. */
  boolean isDriverSlot(NodeInfo node) {
    return node.parent()
        .flatMap(this::find)
        .filter(parent -> parent.mode() == NodeSpec.Mode.MULTI_DRIVER)
        .map(parent -> parent.attributes().with(Attributes.PATH, node.path()))
        .filter(node.attributes()::equals)
        .isPresent();
  }

  /** Those of the roster's candidates that the node would consider. */
  List<Candidate> eligible(NodeInfo node, List<Candidate> candidates) {
    if (!isDriverSlot(node)) {
      return candidates;
    }
    return candidates.stream()
        .filter(candidate -> candidate.driver().map(name(node)::equals).orElse(true))
        .toList();
  }
}
