package dev.renga.console.internal;

import dev.renga.driver.Match;
import dev.renga.manager.Attempt;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Candidate;
import dev.renga.roster.Plan;
import dev.renga.roster.Roster;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What a {@link Plan} would do to the tree, if the jar's drivers attach where they are tried. */
final class Forecast {
  /** What would happen to a node. */
  enum Kind {
    /** It has no driver and would get one, or a multi-driver node would get it as a child. */
    ATTACH,
    /** Another driver, or another edition of the same, would take over. */
    REPLACE,
    /** It would lose its driver. */
    DETACH,
    /** It is only described: its best candidate would change, and nothing would attach. */
    CANDIDATE
  }

  record Change(String path, Kind kind, Optional<Candidate> from, Optional<Candidate> to) {}

  /** A node that a rule of the jar matches, and that would stay as it is. */
  record Unmoved(String path, String reason) {}

  private final List<Change> changes = new ArrayList<>();
  private final List<Unmoved> unmoved = new ArrayList<>();

  /** By place that one node alone can hold, the path of the node that would. */
  private final Map<String, String> holders = new HashMap<>();

  Forecast(Tree tree, Roster roster, Plan plan) {
    List<NodeInfo> byPath =
        tree.all().stream().sorted(Comparator.comparing(NodeInfo::path)).toList();
    for (NodeInfo node : byPath) {
      if (node.mode() == NodeSpec.Mode.SINGLE_DRIVER) {
        winner(node, vacant(node, tree.eligible(node, plan.candidates(node.attributes()))))
            .flatMap(Forecast::place)
            .ifPresent(place -> holders.put(place, node.path()));
      }
    }
    for (NodeInfo node : tree.all()) {
      List<Candidate> before = tree.eligible(node, roster.candidates(node.attributes()));
      List<Candidate> after = tree.eligible(node, plan.candidates(node.attributes()));
      if (node.mode() == NodeSpec.Mode.MULTI_DRIVER) {
        addChildren(tree, node, after);
      } else {
        compare(node, before, after);
      }
    }
  }

  List<Change> changes() {
    return changes;
  }

  List<Unmoved> unmoved() {
    return unmoved;
  }

  /** Foresees new children. Those that are there already speak for themselves. */
  private void addChildren(Tree tree, NodeInfo node, List<Candidate> after) {
    Set<String> names = new HashSet<>();
    tree.children(node).forEach(child -> names.add(Tree.name(child)));
    String prefix = node.parent().isEmpty() ? node.path() : node.path() + "/";
    for (Candidate candidate : inPlay(after)) {
      String name = candidate.driver().orElseThrow();
      if (names.add(name)) {
        changes.add(
            new Change(prefix + name, Kind.ATTACH, Optional.empty(), Optional.of(candidate)));
      }
    }
  }

  private void compare(NodeInfo node, List<Candidate> before, List<Candidate> after) {
    boolean probed = node.mode() != NodeSpec.Mode.DISABLED && node.mode() != NodeSpec.Mode.BROKEN;
    Optional<Candidate> from = winner(node, before);
    Optional<Candidate> to = winner(node, vacant(node, after));
    boolean same =
        from.map(old -> to.isPresent() && Story.isSameCode(old, to.get())).orElse(to.isEmpty());
    if (probed && !same) {
      changes.add(new Change(node.path(), kind(node, from, to), from, to));
      return;
    }
    after.stream()
        .filter(candidate -> before.stream().noneMatch(old -> Story.isSameCode(old, candidate)))
        .findFirst()
        .map(fresh -> probed ? whyNot(node, fresh, to) : Words.status(node))
        .ifPresent(reason -> unmoved.add(new Unmoved(node.path(), reason)));
  }

  private static Kind kind(NodeInfo node, Optional<Candidate> from, Optional<Candidate> to) {
    if (node.mode() == NodeSpec.Mode.DESCRIBED) {
      return Kind.CANDIDATE;
    }
    return from.isEmpty() ? Kind.ATTACH : to.isEmpty() ? Kind.DETACH : Kind.REPLACE;
  }

  private String whyNot(NodeInfo node, Candidate fresh, Optional<Candidate> winner) {
    if (!fresh.isUsable()) {
      return Words.driver(fresh) + " cannot be used: " + fresh.obstacle().orElseThrow();
    }
    Optional<String> rival = rival(node, fresh);
    if (rival.isPresent()) {
      return Words.driver(fresh) + " takes one node only, which would be " + rival.get();
    }
    return winner
        .map(best -> Words.driver(best) + " ranks higher by " + Story.difference(best, fresh))
        .orElse("a rule leaves it empty");
  }

  private static Optional<String> place(Candidate candidate) {
    return Optional.ofNullable(candidate.rule().options().get(Match.ONE_OF))
        .filter(place -> !place.isEmpty() && candidate.driver().isPresent());
  }

  /** The earlier node that would have the candidate's one place. */
  private Optional<String> rival(NodeInfo node, Candidate candidate) {
    return place(candidate).map(holders::get).filter(path -> path.compareTo(node.path()) < 0);
  }

  private List<Candidate> vacant(NodeInfo node, List<Candidate> candidates) {
    return candidates.stream().filter(candidate -> rival(node, candidate).isEmpty()).toList();
  }

  /** The best candidate that has not already declined the node or failed on it. */
  private static Optional<Candidate> winner(NodeInfo node, List<Candidate> candidates) {
    return inPlay(candidates).stream()
        .filter(
            candidate ->
                Story.attempt(node, candidate)
                    .map(Attempt::outcome)
                    .filter(outcome -> outcome == NodeState.DECLINED || outcome == NodeState.FAILED)
                    .isEmpty())
        .findFirst();
  }

  /** The usable candidates above the first rule that leaves the node empty. */
  private static List<Candidate> inPlay(List<Candidate> candidates) {
    return candidates.stream()
        .filter(Candidate::isUsable)
        .takeWhile(candidate -> candidate.driver().isPresent())
        .toList();
  }
}
