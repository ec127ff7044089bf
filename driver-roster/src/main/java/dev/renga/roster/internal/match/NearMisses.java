package dev.renga.roster.internal.match;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import dev.renga.roster.Condition;
import dev.renga.roster.NearMiss;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Of the rules that fail on one thing alone, picks those that may have been meant for the node. */
final class NearMisses {
  private static final int FAR = Integer.MAX_VALUE;

  /** A name is still like another with one edit in so many characters. */
  private static final int CHARACTERS_PER_EDIT = 4;

  private record Ranked(NearMiss miss, int distance) {}

  private NearMisses() {}

  /** The nearest first. */
  static List<NearMiss> of(Attributes node, Iterable<RuleSource> sources) {
    List<NearMiss> misses = new ArrayList<>();
    boolean matched = false;
    for (RuleSource source : sources) {
      List<NearMiss> own = new ArrayList<>();
      Set<Optional<String>> fitting = new HashSet<>();
      for (CompiledRule rule : source.rules()) {
        if (rule.position(node) == CompiledRule.NO_MATCH) {
          rule.nearMiss(node, source.origin()).ifPresent(own::add);
        } else {
          fitting.add(rule.rule().driver());
          matched = true;
        }
      }
      // The other rules of a driver that fits are for its other devices.
      own.removeIf(miss -> fitting.contains(miss.rule().driver()));
      misses.addAll(own);
    }
    boolean orphan = !matched;
    return misses.stream()
        .map(miss -> new Ranked(miss, distance(miss, node, orphan)))
        .filter(ranked -> ranked.distance() != FAR || holdsBeyondTheBus(ranked.miss()))
        .sorted(
            Comparator.comparingInt(Ranked::distance)
                .thenComparingInt(ranked -> -ranked.miss().rule().conditions().size())
                .thenComparing(ranked -> ranked.miss().rule().driver().orElse(""))
                .thenComparing(ranked -> ranked.miss().wanted()))
        .map(Ranked::miss)
        .toList();
  }

  private static boolean holdsBeyondTheBus(NearMiss miss) {
    return miss.rule().conditions().stream()
        .map(Condition::name)
        .anyMatch(name -> !name.equals(Attributes.BUS) && !name.equals(miss.attribute()));
  }

  /** The fewest edits from a wanted value to a found one; none if only the filter failed. */
  private static int distance(NearMiss miss, Attributes node, boolean orphan) {
    for (Condition condition : miss.rule().conditions()) {
      if (condition.name().equals(miss.attribute())) {
        return distance(condition, node, orphan);
      }
    }
    return 0;
  }

  private static int distance(Condition condition, Attributes node, boolean orphan) {
    int fewest = FAR;
    for (Value wanted : condition.accepted()) {
      for (Value found : node.values(condition.name())) {
        String a = wanted.toString();
        String b = found.toString();
        // A wrong id looks like any other id, so each counts where no rule fits.
        if (found instanceof Value.Text ? areAlike(a, b) : orphan) {
          fewest = Math.min(fewest, Words.distance(a, b));
        }
      }
      // The right value, under the wrong name.
      if (node.values(condition.name()).isEmpty()
          && node.names().stream().anyMatch(name -> node.values(name).contains(wanted))) {
        fewest = Math.min(fewest, 1);
      }
    }
    return fewest;
  }

  /** A few slips apart, or the same but for a prefix such as a vendor's. */
  private static boolean areAlike(String a, String b) {
    int slips = Math.max(1, Math.max(a.length(), b.length()) / CHARACTERS_PER_EDIT);
    return Words.distance(a, b) <= slips || afterComma(a).equalsIgnoreCase(afterComma(b));
  }

  private static String afterComma(String name) {
    return name.substring(name.indexOf(',') + 1);
  }
}
