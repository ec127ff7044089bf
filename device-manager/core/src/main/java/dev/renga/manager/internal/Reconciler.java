package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.manager.NodeState;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Candidate;
import dev.renga.roster.Rule;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the promise: brings each slot to what the node's ranking and its candidates' answers call
 * for. It looks at the present state alone and takes one step, so the order of events cannot
 * matter.
 */
final class Reconciler {
  private final Engine engine;
  private final Set<Node> toVisit = new LinkedHashSet<>();
  private final Set<Node> afterResume = new LinkedHashSet<>();

  Reconciler(Engine engine) {
    this.engine = engine;
  }

  void revisit(Node node) {
    toVisit.add(node);
  }

  void rulesChanged(Collection<Rule> rules) {
    for (Rule rule : rules) {
      for (Node node : engine.tree.mayMatch(rule)) {
        node.rankingIsStale = true;
        revisit(node);
      }
    }
    engine.stacked.rulesChanged(rules);
    engine.settler.disturb();
  }

  void resumed() {
    toVisit.addAll(afterResume);
    afterResume.clear();
  }

  /** Forgets the candidates' answers, and attaches afresh. */
  void restart(Node node) {
    if (node.mode() == NodeSpec.Mode.MULTI_DRIVER) {
      node.children.values().stream()
          .filter(child -> child.forOneDriver)
          .toList()
          .forEach(this::restart);
    }
    node.trials.forEach(engine.failures::forgive);
    if (node.attachment != null) {
      engine.detacher.detach(List.of(node.attachment), "the node was restarted");
    }
    revisit(node);
  }

  void catchUp() {
    while (!toVisit.isEmpty()) {
      Node node = toVisit.iterator().next();
      toVisit.remove(node);
      visit(node);
      if (toVisit.isEmpty()) {
        engine.places.share();
      }
    }
  }

  /** Asks the roster again, and drops the answers of candidates that are no more. */
  void rank(Node node) {
    node.rankingIsStale = false;
    List<Candidate> ranking = engine.source.candidates(node.attributes);
    node.ranking =
        node.forOneDriver
            ? ranking.stream().filter(c -> c.driver().orElse(node.name).equals(node.name)).toList()
            : ranking;
    for (Iterator<Trial> trials = node.trials.iterator(); trials.hasNext(); ) {
      Trial trial = trials.next();
      Optional<Candidate> current =
          node.ranking.stream().filter(Candidate::isUsable).filter(trial::isOf).findFirst();
      if (current.isPresent()) {
        trial.candidate = current.get();
      } else {
        engine.failures.forgive(trial);
        trials.remove();
      }
    }
  }

  private void visit(Node node) {
    if (node.removed || engine.power.isOff()) {
      afterResume.remove(node);
      engine.places.note(node);
      engine.attacher.dropNext(node);
      return;
    }
    if (node.rankingIsStale) {
      rank(node);
    }
    if (node.mode() == NodeSpec.Mode.MULTI_DRIVER) {
      engine.topology.matchChildrenToDrivers(node);
    } else if (node.mode() == NodeSpec.Mode.SINGLE_DRIVER) {
      if (engine.power.isRunning()) {
        step(node);
      } else {
        engine.places.note(node);
        afterResume.add(node);
      }
    } else {
      // An update may have turned the node off while a driver was being loaded for it.
      engine.places.note(node);
      engine.attacher.dropNext(node);
    }
  }

  private void step(Node node) {
    Attachment sitting = node.attachment;
    if (engine.detacher.isLeaving(node.path) || (sitting != null && sitting.inCall)) {
      engine.places.note(node);
      return;
    }
    for (Trial trial : node.trials) {
      if (engine.suppliers.haveChanged(node, trial, trial.lookups)) {
        engine.failures.forgive(trial);
      }
    }
    if (!engine.places.note(node)) {
      return;
    }
    Trial rightful = rightfulTrial(node);
    boolean stays =
        sitting != null
            && sitting.trial.equals(rightful)
            && !engine.suppliers.haveChanged(node, sitting.trial, sitting.lookups);
    Trial toAttach =
        stays || rightful == null || rightful.outcome == NodeState.WAITING ? null : rightful;
    if (node.next != null && !(node.next.trial().equals(toAttach) && node.next.lease().isValid())) {
      engine.attacher.dropNext(node);
    }
    if (stays) {
      return;
    }
    // The successor is loaded first: if it cannot be, the sitting driver is never disturbed.
    if (toAttach != null && node.next == null) {
      engine.attacher.load(node, toAttach);
    } else if (sitting != null) {
      engine.detacher.detach(List.of(sitting), whyItGoes(sitting, rightful));
    } else if (toAttach != null && engine.places.isVacant(node, toAttach.candidate)) {
      engine.attacher.attachNext(node);
    }
  }

  private static @Nullable Trial rightfulTrial(Node node) {
    Candidate candidate = node.rightful();
    if (candidate == null || candidate.driver().isEmpty()) {
      return null;
    }
    Trial trial = node.trialOf(candidate);
    if (trial == null) {
      trial = new Trial(candidate);
      node.trials.add(trial);
    }
    return trial;
  }

  private static String whyItGoes(Attachment sitting, @Nullable Trial successor) {
    if (sitting.trial.equals(successor)) {
      return "a supplier changed";
    }
    Optional<Candidate> own = sitting.node.ranking.stream().filter(sitting.trial::isOf).findFirst();
    if (own.isEmpty()) {
      return sitting.driver + " does not match any more";
    }
    if (!own.get().isUsable()) {
      return Snapshot.obstacleOf(own.get());
    }
    String rival = sitting.node.rivalFor(own.get());
    if (rival != null) {
      return sitting.driver + ": " + Snapshot.placeTaken(own.get(), rival);
    }
    return successor != null
        ? successor.driver() + " takes over"
        : Snapshot.leftEmptyBy(requireNonNull(sitting.node.rightful()));
  }
}
