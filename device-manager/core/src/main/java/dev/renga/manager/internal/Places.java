package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.driver.Match;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Candidate;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Shares out the places of the drivers that attach to one node only; see {@link Match#ONE_OF}. The
 * nodes choose in turn, by path, and each takes its best candidate whose place is still free. That
 * follows from the present rankings and answers alone.
 */
final class Places {
  /** In a node's wishes, a candidate that needs no place. */
  private static final String FREE = "";

  private final Engine engine;

  /** The nodes with a candidate that needs a place, by path. */
  private final Map<Node, Wishes> contenders =
      new TreeMap<>(
          Comparator.<Node, String>comparing(n -> n.path).thenComparingLong(n -> n.serial));

  /** Those that wait for the outcome, or for the last holder of their place to let go. */
  private final Set<Node> postponed = new LinkedHashSet<>();

  private final Set<Node> queued = new LinkedHashSet<>();
  private boolean stale;

  /**
   * What a node brings to the sharing.
   *
   * @param open the places of the candidates that have not declined or failed, best first
   * @param all those of every usable candidate
   */
  private record Wishes(List<String> open, Set<String> all) {}

  Places(Engine engine) {
    this.engine = engine;
  }

  /** The place that a candidate needs, or nothing. */
  static String of(Candidate candidate) {
    return candidate.driver().isEmpty()
        ? FREE
        : candidate.rule().options().getOrDefault(Match.ONE_OF, FREE);
  }

  /** Whether the attachment, or one that it needs, has the place that the candidate needs. */
  static boolean excludes(Candidate candidate, Attachment attachment) {
    String place = of(candidate);
    return !place.equals(FREE)
        && attachment.withAllItNeeds().stream()
            .anyMatch(needed -> of(needed.trial.candidate).equals(place));
  }

  /** Takes in a node's present state. Returns false if its next step must wait for the sharing. */
  boolean note(Node node) {
    Wishes wishes = wishesOf(node);
    if (wishes == null) {
      stale |= !contenders.isEmpty() && contenders.remove(node) != null;
      node.takenPlaces = Map.of();
      return true;
    }
    stale |= !wishes.equals(contenders.put(node, wishes));
    if (stale) {
      postponed.add(node);
    }
    return !stale;
  }

  private static @Nullable Wishes wishesOf(Node node) {
    boolean contends = false;
    for (Candidate candidate : node.ranking) {
      contends |= candidate.isUsable() && !of(candidate).equals(FREE);
    }
    if (!contends || node.removed || node.mode() != NodeSpec.Mode.SINGLE_DRIVER) {
      return null;
    }
    Wishes wishes = new Wishes(new ArrayList<>(), new HashSet<>());
    for (Candidate candidate : node.ranking) {
      if (candidate.isUsable()) {
        Trial trial = node.trialOf(candidate);
        wishes.all.add(of(candidate));
        if (trial == null || !trial.passesSlotOn()) {
          wishes.open.add(of(candidate));
        }
      }
    }
    return wishes;
  }

  /** Shares the places out again if need be, and has the nodes concerned revisited. */
  void share() {
    if (!stale) {
      return;
    }
    stale = false;
    Map<String, String> holders = new HashMap<>();
    Set<Node> done = new HashSet<>();
    contenders.keySet().forEach(node -> choose(node, holders, done));
    postponed.forEach(engine.reconciler::revisit);
    postponed.clear();
    released();
  }

  private void choose(Node node, Map<String, String> holders, Set<Node> done) {
    if (!done.add(node)) {
      return;
    }
    // Were it to take the place of a node that it rests on, it would vanish, and so give it back.
    for (Node support : supportsOf(node)) {
      choose(support, holders, done);
    }
    Wishes wishes = requireNonNull(contenders.get(node));
    Map<String, String> taken = new HashMap<>(holders);
    taken.keySet().retainAll(wishes.all);
    wishes.open.stream()
        .filter(place -> !taken.containsKey(place))
        .findFirst()
        .filter(place -> !place.equals(FREE))
        .ifPresent(place -> holders.put(place, node.path));
    if (!taken.equals(node.takenPlaces)) {
      node.takenPlaces = taken;
      engine.reconciler.revisit(node);
    }
  }

  /** The contenders without whose drivers the node would not be there, by path. */
  private List<Node> supportsOf(Node node) {
    Set<Attachment> all = node.owner == null ? Set.of() : node.owner.withAllItNeeds();
    return all.stream()
        .map(attachment -> attachment.node)
        .filter(contenders::containsKey)
        .sorted(Comparator.comparing(support -> support.path))
        .toList();
  }

  /** Whether the candidate may attach now. If not, the node is revisited when that may change. */
  boolean isVacant(Node node, Candidate candidate) {
    String place = of(candidate);
    if (place.equals(FREE)
        || engine.attacher.all().noneMatch(other -> of(other.trial.candidate).equals(place))) {
      return true;
    }
    queued.add(node);
    return false;
  }

  /** A driver has let go of its node. */
  void released() {
    queued.forEach(engine.reconciler::revisit);
    queued.clear();
  }
}
