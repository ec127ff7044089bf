package dev.renga.console.internal;

import dev.renga.manager.Attempt;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Candidate;
import dev.renga.roster.DriverInfo;
import dev.renga.roster.NearMiss;
import dev.renga.roster.Provider;
import dev.renga.roster.Roster;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Everything that bears on which driver a node has. */
record Story(
    NodeInfo node,
    List<Entry> candidates,
    List<NearMiss> nearMisses,
    List<Supplier> awaited,
    List<NodeInfo> suspects,
    List<String> problems) {

  /**
   * One candidate.
   *
   * @param rankedBy what puts it below the one before it, or for the first, above the next
   */
  record Entry(
      int rank,
      Candidate candidate,
      Optional<String> rankedBy,
      Optional<Attempt> attempt,
      List<String> problems) {}

  /**
   * A node that is waited for, directly or in turn.
   *
   * @param waiter the path of the node that waits for it
   * @param node empty if there is no node at the path
   */
  record Supplier(String path, String waiter, Optional<NodeInfo> node) {}

  // The manager names the awaited supplier in the reason alone.
  private static final Pattern PATH = Pattern.compile("(?<![^\\s('])/[^\\s']*[^\\s'.,:;)]");

  static Story of(NodeInfo node, Tree tree, Roster roster) {
    List<Candidate> candidates = tree.eligible(node, roster.candidates(node.attributes()));
    List<DriverInfo> drivers = roster.drivers();
    List<Entry> entries = new ArrayList<>();
    for (int i = 0; i < candidates.size(); i++) {
      Candidate candidate = candidates.get(i);
      entries.add(
          new Entry(
              i + 1,
              candidate,
              rankedBy(candidates, i),
              attempt(node, candidate),
              drivers.stream()
                  .filter(driver -> serves(driver, candidate))
                  .flatMap(driver -> driver.problems().stream())
                  .toList()));
    }
    List<Supplier> awaited = awaited(node, tree);
    boolean served = node.driver().isPresent() || node.mode() == NodeSpec.Mode.MULTI_DRIVER;
    return new Story(
        node,
        entries,
        tree.isDriverSlot(node) ? List.of() : roster.nearMisses(node.attributes()),
        awaited,
        suspects(node, awaited, tree),
        served ? List.of() : roster.problems());
  }

  /** What this edition of the candidate's driver last answered on the node. */
  static Optional<Attempt> attempt(NodeInfo node, Candidate candidate) {
    return node.attempts().stream()
        .filter(attempt -> isSameCode(attempt.candidate(), candidate))
        .findFirst();
  }

  static boolean isSameCode(Candidate one, Candidate other) {
    return one.driver().equals(other.driver()) && one.provider().equals(other.provider());
  }

  private static boolean serves(DriverInfo driver, Candidate candidate) {
    return candidate.driver().equals(Optional.of(driver.name()))
        && candidate
            .provider()
            .map(Provider::bundleId)
            .equals(Optional.of(driver.provider().bundleId()));
  }

  private static Optional<String> rankedBy(List<Candidate> candidates, int index) {
    if (candidates.size() < 2) {
      return Optional.empty();
    }
    int other = index == 0 ? 1 : index - 1;
    return Optional.of(
        (index == 0 ? "above " : "below ")
            + Words.driver(candidates.get(other))
            + " by "
            + difference(candidates.get(index), candidates.get(other)));
  }

  /** The first of the roster's criteria on which two candidates differ. */
  static String difference(Candidate one, Candidate other) {
    int conditions = one.rule().conditions().size();
    int otherConditions = other.rule().conditions().size();
    if (one.rule().score() != other.rule().score()) {
      return "score (" + one.rule().score() + " against " + other.rule().score() + ")";
    } else if (one.position() != other.position()) {
      return "place in the node's list (" + place(one) + " against " + place(other) + ")";
    } else if (conditions != otherConditions) {
      return "number of attributes (" + conditions + " against " + otherConditions + ")";
    } else if (!one.driver().equals(other.driver())) {
      return "name";
    }
    return Words.driver(one).equals(Words.driver(other)) ? "origin" : "version";
  }

  private static String place(Candidate candidate) {
    return candidate.position() == Candidate.NO_POSITION
        ? "none"
        : Integer.toString(candidate.position() + 1);
  }

  /** Follows the waiting from node to node. Each is told once, so that a cycle ends. */
  private static List<Supplier> awaited(NodeInfo start, Tree tree) {
    List<Supplier> suppliers = new ArrayList<>();
    Set<String> told = new HashSet<>(Set.of(start.path()));
    Optional<NodeInfo> waiter = Optional.of(start);
    while (waiter.isPresent()) {
      Optional<String> path = awaitedPath(waiter.get());
      if (path.isEmpty() || !told.add(path.get())) {
        break;
      }
      Supplier supplier = new Supplier(path.get(), waiter.get().path(), tree.find(path.get()));
      suppliers.add(supplier);
      waiter = supplier.node();
    }
    return suppliers;
  }

  private static Optional<String> awaitedPath(NodeInfo node) {
    Matcher path = PATH.matcher(node.reason().orElse(""));
    return node.state() == NodeState.WAITING && path.find()
        ? Optional.of(path.group())
        : Optional.empty();
  }

  /** Where the waiting ends at a type that any node may offer: the nodes that lack their driver. */
  private static List<NodeInfo> suspects(NodeInfo start, List<Supplier> awaited, Tree tree) {
    NodeInfo last =
        awaited.isEmpty() ? start : awaited.get(awaited.size() - 1).node().orElse(start);
    if (last.state() != NodeState.WAITING || awaitedPath(last).isPresent()) {
      return List.of();
    }
    return tree.all().stream()
        .filter(node -> node.mode() == NodeSpec.Mode.SINGLE_DRIVER)
        .filter(node -> node.state() == NodeState.FAILED || node.state() == NodeState.DISABLED)
        .toList();
  }
}
