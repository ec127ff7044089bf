package dev.renga.console.internal;

import static java.util.stream.Collectors.joining;

import dev.renga.driver.Match;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import dev.renga.node.Value;
import dev.renga.roster.Condition;
import dev.renga.roster.DriverInfo;
import dev.renga.roster.Rule;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Finds the nodes that want a driver, and what a rule for each would have to match. It knows no
 * bus: which attributes tell devices apart, it learns from the nodes and the installed rules.
 */
final class Wants {
  private final Tree tree;
  private final Map<String, Map<List<String>, Integer>> usesByBus = new HashMap<>();
  private final Set<String> busesWithLists = new HashSet<>();
  private final Set<String> aboveDrivers = new HashSet<>();

  /** What a rule would have to match, the bus first. */
  record Need(Map<String, Value> match) {
    /** The conditions, as a manifest states them. */
    String conditions() {
      return match.entrySet().stream()
          .map(each -> each.getKey() + "=" + quote(Words.value(each.getValue())))
          .collect(joining("; "));
    }

    /** A whole clause for {@code Provide-Capability}. */
    String clause() {
      return Match.NAMESPACE + "; driver=NAME; " + conditions();
    }

    private static String quote(String value) {
      return value.matches("[\\w.-]+")
          ? value
          : '"' + value.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
    }
  }

  Wants(Tree tree, List<DriverInfo> drivers) {
    this.tree = tree;
    drivers.forEach(driver -> driver.rules().forEach(this::learn));
    for (NodeInfo node : tree.all()) {
      if (firstList(node.attributes()).isPresent()) {
        busesWithLists.add(bus(node));
      }
      if (!node.candidates().isEmpty()) {
        Optional<String> above = node.parent();
        while (above.isPresent() && aboveDrivers.add(above.get())) {
          above = tree.find(above.get()).flatMap(NodeInfo::parent);
        }
      }
    }
  }

  private void learn(Rule rule) {
    List<String> names =
        rule.conditions().stream().map(Condition::name).filter(Wants::isOwn).sorted().toList();
    for (Condition condition : rule.conditions()) {
      if (condition.name().equals(Attributes.BUS) && !names.isEmpty()) {
        for (Value bus : condition.anyOf()) {
          usesByBus
              .computeIfAbsent(bus.toString(), key -> new LinkedHashMap<>())
              .merge(names, 1, Integer::sum);
        }
      }
    }
  }

  /** The nodes that want a driver, in the tree's order, by what they need. */
  Map<Need, List<String>> groups() {
    Map<Need, List<String>> groups = new LinkedHashMap<>();
    for (NodeInfo node : tree.all()) {
      need(node)
          .ifPresent(
              need -> groups.computeIfAbsent(need, key -> new ArrayList<>()).add(node.path()));
    }
    return groups;
  }

  /** What a rule for the node would match. Empty if the node wants no driver. */
  Optional<Need> need(NodeInfo node) {
    boolean bare =
        (node.state() == NodeState.UNMATCHED || node.state() == NodeState.DESCRIBED)
            && node.mode() != NodeSpec.Mode.MULTI_DRIVER
            && node.candidates().isEmpty();
    // With no resources of its own and drivers beneath it, a node does its job by being there.
    boolean container =
        aboveDrivers.contains(node.path())
            && node.memory().isEmpty()
            && node.interrupts().isEmpty();
    if (!bare || container) {
      return Optional.empty();
    }
    return identity(node)
        .map(
            names -> {
              Map<String, Value> match = new LinkedHashMap<>();
              match.put(Attributes.BUS, new Value.Text(bus(node)));
              names.forEach(name -> match.put(name, node.attributes().values(name).get(0)));
              return new Need(match);
            });
  }

  /** The attributes that say what the node is. Empty if it lacks those that its bus goes by. */
  private Optional<List<String>> identity(NodeInfo node) {
    Attributes attributes = node.attributes();
    Optional<String> list = firstList(attributes);
    if (list.isPresent() || busesWithLists.contains(bus(node))) {
      return list.map(List::of);
    }
    List<String> own =
        attributes.names().stream()
            .filter(name -> isOwn(name) && !attributes.values(name).isEmpty())
            .toList();
    Map<List<String>, Integer> uses = usesByBus.get(bus(node));
    if (uses != null) {
      return uses.entrySet().stream()
          .filter(use -> own.containsAll(use.getKey()))
          .max(Comparator.comparingInt(Map.Entry::getValue))
          .map(Map.Entry::getKey);
    }
    List<String> ids = own.stream().filter(name -> attributes.integer(name).isPresent()).toList();
    return Optional.of(ids.isEmpty() ? own : ids);
  }

  private static Optional<String> firstList(Attributes attributes) {
    return attributes.names().stream()
        .filter(name -> attributes.isList(name) && !attributes.values(name).isEmpty())
        .findFirst();
  }

  private static boolean isOwn(String attribute) {
    return !attribute.equals(Attributes.BUS) && !attribute.equals(Attributes.PATH);
  }

  private static String bus(NodeInfo node) {
    return node.attributes().text(Attributes.BUS).orElse("");
  }
}
