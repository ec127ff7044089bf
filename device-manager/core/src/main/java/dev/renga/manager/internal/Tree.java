package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import dev.renga.node.Value;
import dev.renga.roster.Condition;
import dev.renga.roster.Rule;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The nodes, by path and by attribute. */
final class Tree {
  static final int MAX_DEPTH = 256;

  /**
   * A multi-driver node's own children come first, by name; the rest in the order of registering.
   */
  private static final Comparator<Node> SIBLINGS =
      Comparator.<Node>comparingLong(node -> node.forOneDriver ? -1 : node.serial)
          .thenComparing(node -> node.name);

  private final Node root;
  private final Map<String, Node> byPath = new HashMap<>();

  /** Holds only the attributes that rules have asked about. */
  private final Map<String, Map<Value, Set<Node>>> byAttribute = new HashMap<>();

  private long serial;

  Tree(Attributes rootAttributes) {
    NodeSpec spec =
        NodeSpec.builder("root", rootAttributes).mode(NodeSpec.Mode.MULTI_DRIVER).build();
    root = new Node(null, "", spec, null, false, serial++);
    byPath.put(root.path, root);
  }

  Node root() {
    return root;
  }

  @Nullable Node find(String path) {
    return byPath.get(path);
  }

  static void checkRoom(String path, int depth, boolean taken) {
    if (taken) {
      throw new IllegalArgumentException("there is already a node at " + path);
    }
    if (depth > MAX_DEPTH) {
      throw new IllegalArgumentException("the tree may be at most " + MAX_DEPTH + " levels deep");
    }
  }

  Node add(
      Node parent, String name, NodeSpec spec, @Nullable Attachment owner, boolean forOneDriver) {
    Node node = new Node(parent, name, spec, owner, forOneDriver, serial++);
    checkRoom(node.path, node.depth, byPath.containsKey(node.path));
    if (parent.children.isEmpty()) {
      parent.children = new LinkedHashMap<>();
    }
    parent.children.put(name, node);
    byPath.put(node.path, node);
    byAttribute.forEach((attribute, index) -> enter(index, attribute, node));
    return node;
  }

  void describe(Node node, NodeSpec spec) {
    byAttribute.forEach((attribute, index) -> leave(index, attribute, node));
    node.describe(spec);
    byAttribute.forEach((attribute, index) -> enter(index, attribute, node));
  }

  /** Takes out a node and all beneath it, and returns them, parents first. */
  List<Node> remove(Node top) {
    List<Node> nodes = beneath(top);
    requireNonNull(top.parent).children.remove(top.name);
    for (Node node : nodes) {
      node.removed = true;
      node.children = Map.of();
      byPath.remove(node.path);
      byAttribute.forEach((attribute, index) -> leave(index, attribute, node));
    }
    return nodes;
  }

  /** A node and all beneath it, in the order of the tree. */
  List<Node> beneath(Node top) {
    List<Node> nodes = new ArrayList<>();
    collect(top, nodes);
    return nodes;
  }

  private static void collect(Node node, List<Node> into) {
    into.add(node);
    Collection<Node> children = node.children.values();
    if (node.mode() == NodeSpec.Mode.MULTI_DRIVER) {
      children = children.stream().sorted(SIBLINGS).toList();
    }
    for (Node child : children) {
      collect(child, into);
    }
  }

  /** Compares two paths by the order of the tree. Those of removed nodes come last. */
  int compare(String onePath, String otherPath) {
    Node one = byPath.get(onePath);
    Node other = byPath.get(otherPath);
    if (one == null || other == null) {
      return Boolean.compare(one == null, other == null);
    }
    int byDepth = Integer.compare(one.depth, other.depth);
    while (one.depth > other.depth) {
      one = requireNonNull(one.parent);
    }
    while (other.depth > one.depth) {
      other = requireNonNull(other.parent);
    }
    if (one.equals(other)) {
      return byDepth;
    }
    while (!Objects.equals(one.parent, other.parent)) {
      one = requireNonNull(one.parent);
      other = requireNonNull(other.parent);
    }
    return SIBLINGS.compare(one, other);
  }

  /**
   * The nodes that meet the rule's most selective condition: all that it can match, and few more.
   */
  Collection<Node> mayMatch(Rule rule) {
    List<Collection<Node>> fewest = List.of(byPath.values());
    for (Condition condition : rule.conditions()) {
      List<Collection<Node>> groups =
          condition.accepted().stream().map(value -> having(condition.name(), value)).toList();
      if (count(groups) < count(fewest)) {
        fewest = groups;
      }
    }
    return fewest.stream().flatMap(Collection::stream).toList();
  }

  private static long count(List<Collection<Node>> groups) {
    return groups.stream().mapToLong(Collection::size).sum();
  }

  private Collection<Node> having(String attribute, Value value) {
    if (attribute.equals(Attributes.PATH)) {
      Node node = byPath.get(value.toString());
      return node == null ? List.of() : List.of(node);
    }
    return byAttribute.computeIfAbsent(attribute, this::buildIndex).getOrDefault(value, Set.of());
  }

  private Map<Value, Set<Node>> buildIndex(String attribute) {
    Map<Value, Set<Node>> index = new HashMap<>();
    byPath.values().forEach(node -> enter(index, attribute, node));
    return index;
  }

  private static void enter(Map<Value, Set<Node>> index, String attribute, Node node) {
    for (Value value : node.attributes.values(attribute)) {
      index.computeIfAbsent(value, unused -> new HashSet<>(2)).add(node);
    }
  }

  private static void leave(Map<Value, Set<Node>> index, String attribute, Node node) {
    for (Value value : node.attributes.values(attribute)) {
      Set<Node> nodes = index.get(value);
      if (nodes != null && nodes.remove(node) && nodes.isEmpty()) {
        index.remove(value);
      }
    }
  }
}
