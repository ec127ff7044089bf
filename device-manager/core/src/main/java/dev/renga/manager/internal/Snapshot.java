package dev.renga.manager.internal;

import dev.renga.manager.Attempt;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.node.InterruptSpec;
import dev.renga.node.MemoryWindow;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Candidate;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A node as readers see it, with its state put into words. */
record Snapshot(
    String path,
    Optional<String> parent,
    Optional<String> owner,
    Attributes attributes,
    NodeSpec.Mode mode,
    NodeState state,
    Optional<String> driver,
    Optional<String> reason,
    List<Candidate> candidates,
    List<Attempt> attempts,
    List<String> suppliers,
    List<String> devfs,
    List<MemoryWindow> memory,
    List<InterruptSpec> interrupts,
    List<String> busInterfaces,
    List<String> driverInterfaces)
    implements NodeInfo {

  private record Status(NodeState state, Optional<String> driver, Optional<String> reason) {
    static Status empty(NodeState state, String reason) {
      return new Status(state, Optional.empty(), Optional.of(reason));
    }
  }

  static NodeInfo of(Engine engine, Node node) {
    Status status = status(engine, node);
    Optional<Attachment> attached = Optional.ofNullable(node.attachment).filter(a -> a.committed);
    return new Snapshot(
        node.path,
        Optional.ofNullable(node.parent).map(above -> above.path),
        Optional.ofNullable(node.owner).map(registrant -> registrant.node.path),
        node.attributes,
        node.mode(),
        status.state,
        status.driver,
        status.reason,
        node.ranking.stream().filter(Candidate::isUsable).toList(),
        attempts(node),
        attached.map(Snapshot::suppliers).orElse(List.of()),
        attached.map(a -> a.holdings.devfsPaths()).orElse(List.of()),
        node.spec.memory(),
        node.spec.interrupts(),
        node.spec.busInterfaces().names(),
        attached.map(a -> a.offers.names()).orElse(List.of()));
  }

  static String obstacleOf(Candidate candidate) {
    return candidate.driver().orElse("a rule") + ": " + candidate.obstacle().orElseThrow();
  }

  static String placeTaken(Candidate candidate, String rival) {
    return "one node only for " + Places.of(candidate) + ", and " + rival + " comes first";
  }

  static String leftEmptyBy(Candidate rule) {
    return "left empty by " + rule.origin();
  }

  /** The circle of nodes that wait for each other through this one, if there is one. */
  static Optional<String> cycleThrough(Tree tree, Node start) {
    Set<String> chain = new LinkedHashSet<>();
    Node node = start;
    while (node != null && chain.add(node.path)) {
      node = awaitedBy(node).map(tree::find).orElse(null);
    }
    return start.equals(node)
        ? Optional.of("supplier cycle: " + String.join(" -> ", chain) + " -> " + start.path)
        : Optional.empty();
  }

  private static Optional<String> awaitedBy(Node node) {
    return Optional.ofNullable(node.rightful())
        .map(node::trialOf)
        .filter(trial -> trial.outcome == NodeState.WAITING)
        .flatMap(trial -> trial.lookups.stream().filter(Suppliers.Lookup::isUnmet).findFirst())
        .map(lookup -> lookup.wish().path());
  }

  private static Status status(Engine engine, Node node) {
    Optional<String> remark = node.spec.reason();
    return switch (node.mode()) {
      case MULTI_DRIVER -> new Status(NodeState.UNMATCHED, Optional.empty(), remark);
      case DESCRIBED -> new Status(NodeState.DESCRIBED, Optional.empty(), remark);
      case DISABLED -> Status.empty(NodeState.DISABLED, remark.orElse("turned off by its bus"));
      case BROKEN -> Status.empty(NodeState.FAILED, remark.orElse("its bus found it broken"));
      case SINGLE_DRIVER ->
          node.attachment != null ? ofAttached(node.attachment) : ofEmptySlot(engine, node);
    };
  }

  private static Status ofAttached(Attachment attachment) {
    Optional<String> driver = Optional.of(attachment.driver);
    if (attachment.isLeaving() || !attachment.committed) {
      return new Status(NodeState.CHANGING, driver, Optional.ofNullable(attachment.leavingBecause));
    }
    return new Status(
        attachment.suspended ? NodeState.SUSPENDED : NodeState.ATTACHED,
        driver,
        Optional.ofNullable(attachment.warning).or(attachment.node.spec::reason));
  }

  private static Status ofEmptySlot(Engine engine, Node node) {
    Candidate rightful = node.rightful();
    if (rightful == null) {
      return ofNoCandidateLeft(node);
    }
    if (rightful.driver().isEmpty()) {
      return Status.empty(NodeState.DISABLED, leftEmptyBy(rightful));
    }
    Trial trial = node.trialOf(rightful);
    if (trial != null && trial.outcome == NodeState.WAITING) {
      String reason =
          trial.reason + cycleThrough(engine.tree, node).map(cycle -> "; " + cycle).orElse("");
      return new Status(NodeState.WAITING, rightful.driver(), Optional.of(reason));
    }
    if (engine.power.isOff()) {
      return Status.empty(NodeState.DISABLED, "the system was shut down");
    }
    return engine.power.isRunning()
        ? new Status(NodeState.CHANGING, rightful.driver(), Optional.empty())
        : Status.empty(NodeState.SUSPENDED, rightful.driver().get() + " attaches on resume");
  }

  /** A failure tells the most, then a driver that is switched off, then one that declined. */
  private static Status ofNoCandidateLeft(Node node) {
    List<Attempt> attempts = attempts(node);
    return firstAnswer(attempts, NodeState.FAILED)
        .or(
            () ->
                node.ranking.stream()
                    .filter(c -> !c.isUsable())
                    .findFirst()
                    .map(c -> Status.empty(NodeState.DISABLED, obstacleOf(c))))
        .or(() -> firstAnswer(attempts, NodeState.DECLINED))
        .orElseGet(() -> new Status(NodeState.UNMATCHED, Optional.empty(), node.spec.reason()));
  }

  private static Optional<Status> firstAnswer(List<Attempt> attempts, NodeState outcome) {
    return attempts.stream()
        .filter(attempt -> attempt.outcome() == outcome)
        .findFirst()
        .map(
            attempt ->
                Status.empty(
                    outcome, attempt.candidate().driver().orElseThrow() + ": " + attempt.reason()));
  }

  private static List<Attempt> attempts(Node node) {
    List<Attempt> attempts = new ArrayList<>();
    for (Candidate candidate : node.ranking) {
      Trial trial = node.trialOf(candidate);
      String rival = candidate.isUsable() ? node.rivalFor(candidate) : null;
      if (rival != null) {
        // Any earlier answer is left out, since there would be none had the rival come first.
        attempts.add(
            new Attempt(candidate, NodeState.DECLINED, placeTaken(candidate, rival), 0, false));
      } else if (trial != null && trial.outcome != null) {
        attempts.add(
            new Attempt(
                candidate,
                trial.outcome,
                trial.reason,
                trial.failures,
                trial.retry != null || trial.due));
      }
    }
    return List.copyOf(attempts);
  }

  private static List<String> suppliers(Attachment attachment) {
    return attachment.needs.stream()
        .filter(
            need ->
                attachment.lookups.stream()
                    .anyMatch(
                        lookup ->
                            lookup.found()
                                && lookup.seen().get(lookup.seen().size() - 1) == need.serial))
        .map(need -> need.node.path)
        .sorted()
        .toList();
  }
}
