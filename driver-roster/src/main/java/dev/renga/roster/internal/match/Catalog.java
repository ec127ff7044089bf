package dev.renga.roster.internal.match;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import dev.renga.roster.Candidate;
import dev.renga.roster.Condition;
import dev.renga.roster.NearMiss;
import dev.renga.roster.Roster;
import dev.renga.roster.Rule;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * Every rule, from whatever source, and their ranking. Thread-safe: each change is atomic, and no
 * foreign code runs under the lock. A change returns the rules whose nodes it may affect.
 */
public final class Catalog {
  private static final Optional<String> DISABLED = Optional.of("disabled in " + Roster.PID);
  private static final Optional<String> NOT_INSTALLED = Optional.of("not installed");

  private final RuleIndex index = new RuleIndex();
  private final Map<Object, Shelf> shelves = new HashMap<>();

  /** By driver name, the offers that bring code. */
  private final Map<String, Set<Offer>> installed = new HashMap<>();

  /** By driver name, the offers that borrow the code of those. */
  private final Map<String, Set<Offer>> pinned = new HashMap<>();

  private Set<String> disabled = Set.of();

  private record Shelf(RuleSource source, List<Offer> offers, List<RuleIndex.Entry> entries) {}

  private record Hit(Rule rule, String origin, int position, Offer offer)
      implements Comparable<Hit> {
    @Override
    public int compareTo(Hit other) {
      int order = Integer.compare(other.rule.score(), rule.score());
      if (order == 0) {
        order = Integer.compare(position, other.position);
      }
      if (order == 0) {
        order = Integer.compare(other.rule.conditions().size(), rule.conditions().size());
      }
      if (order == 0) {
        order = offer.compare(other.offer);
      }
      if (order == 0) {
        order = rule.toString().compareTo(other.rule.toString());
      }
      return order != 0 ? order : origin.compareTo(other.origin);
    }
  }

  /** Adds a source, in place of any under the same key. */
  public synchronized List<Rule> put(Object key, RuleSource source) {
    List<Rule> affected = remove(key);
    Map<String, Offer> offers = new HashMap<>();
    List<RuleIndex.Entry> entries = new ArrayList<>();
    for (CompiledRule rule : source.rules()) {
      Offer offer =
          offers.computeIfAbsent(
              rule.rule().driver().orElse(""), unused -> new Offer(source, rule.rule()));
      entries.add(new RuleIndex.Entry(rule, offer));
    }
    for (Offer offer : offers.values()) {
      namesFor(offer).computeIfAbsent(offer.driver(), unused -> new HashSet<>()).add(offer);
    }
    Shelf shelf = new Shelf(source, List.copyOf(offers.values()), entries);
    shelves.put(key, shelf);
    index.addAll(entries);
    affected.addAll(affectedBy(shelf));
    return affected;
  }

  /** Removes the source under a key, if there is one. */
  public synchronized List<Rule> remove(Object key) {
    Shelf shelf = shelves.remove(key);
    if (shelf == null) {
      return new ArrayList<>();
    }
    index.removeAll(shelf.entries());
    for (Offer offer : shelf.offers()) {
      Set<Offer> namesakes = namesFor(offer).get(offer.driver());
      if (namesakes != null && namesakes.remove(offer) && namesakes.isEmpty()) {
        namesFor(offer).remove(offer.driver());
      }
    }
    return affectedBy(shelf);
  }

  /** Sets the names of the drivers that are switched off. */
  public synchronized List<Rule> disable(Set<String> drivers) {
    Set<String> flipped = new HashSet<>(disabled);
    flipped.addAll(drivers);
    flipped.removeIf(driver -> disabled.contains(driver) && drivers.contains(driver));
    disabled = Set.copyOf(drivers);
    List<Rule> affected = new ArrayList<>();
    for (String driver : flipped) {
      collect(installed, driver, affected);
      collect(pinned, driver, affected);
    }
    return affected;
  }

  /** The names of the drivers that are switched off. */
  public synchronized Set<String> disabled() {
    return disabled;
  }

  /** The names of the drivers for which there is code. */
  public synchronized Set<String> drivers() {
    return new TreeSet<>(installed.keySet());
  }

  /** Why a driver of a source cannot be used. */
  public synchronized Optional<String> obstacle(String driver, RuleSource source) {
    if (disabled.contains(driver)) {
      return DISABLED;
    }
    return source.provider().isPresent() || driver.isEmpty() ? source.obstacle() : NOT_INSTALLED;
  }

  /** As {@link Roster#candidates}. */
  public synchronized List<Candidate> candidates(Attributes node) {
    List<Hit> hits = new ArrayList<>();
    for (RuleIndex.Entry entry : index.lookUp(node)) {
      int position = entry.rule.position(node);
      if (position != CompiledRule.NO_MATCH) {
        addHits(entry, position, hits);
      }
    }
    if (hits.size() <= 1) {
      return hits.isEmpty() ? List.of() : List.of(candidate(hits.get(0)));
    }
    hits.sort(null);
    Set<Offer> seen = new HashSet<>();
    List<Candidate> candidates = new ArrayList<>(hits.size());
    for (Hit hit : hits) {
      if (seen.add(hit.offer())) {
        candidates.add(candidate(hit));
      }
    }
    return List.copyOf(candidates);
  }

  /** As {@link Roster#nearMisses}. It explains to a person, so it may scan. */
  public List<NearMiss> nearMisses(Attributes node) {
    record Ranked(NearMiss miss, int distance) {}
    List<Ranked> misses = new ArrayList<>();
    for (RuleSource source : sources().values()) {
      for (CompiledRule rule : source.rules()) {
        rule.nearMiss(node, source.origin())
            .ifPresent(miss -> misses.add(new Ranked(miss, distance(miss, node))));
      }
    }
    misses.sort(
        Comparator.comparingInt(Ranked::distance)
            .thenComparingInt(ranked -> -ranked.miss().rule().conditions().size())
            .thenComparing(ranked -> ranked.miss().rule().driver().orElse(""))
            .thenComparing(ranked -> ranked.miss().wanted()));
    return misses.stream().map(Ranked::miss).toList();
  }

  /** A catalog with the same content, which changes apart from this one. */
  public Catalog copy() {
    Catalog copy = new Catalog();
    sources().forEach(copy::put);
    copy.disable(disabled());
    return copy;
  }

  private synchronized Map<Object, RuleSource> sources() {
    Map<Object, RuleSource> sources = new HashMap<>();
    shelves.forEach((key, shelf) -> sources.put(key, shelf.source()));
    return sources;
  }

  private void addHits(RuleIndex.Entry entry, int position, List<Hit> hits) {
    Rule rule = entry.rule.rule();
    String origin = entry.offer.source().origin();
    Set<Offer> lenders = entry.offer.hasCode() ? null : installed.get(entry.offer.driver());
    if (lenders == null) {
      hits.add(new Hit(rule, origin, position, entry.offer));
      return;
    }
    for (Offer lender : lenders) {
      hits.add(new Hit(lender.adopt(rule), origin, position, lender));
    }
  }

  private Candidate candidate(Hit hit) {
    RuleSource source = hit.offer().source();
    return new Candidate(
        hit.rule(),
        hit.origin(),
        source.provider(),
        hit.position(),
        obstacle(hit.offer().driver(), source));
  }

  /** The fewest edits from a wanted value to a found one; none if only the filter failed. */
  private static int distance(NearMiss miss, Attributes node) {
    for (Condition condition : miss.rule().conditions()) {
      if (condition.name().equals(miss.attribute())) {
        int fewest = Integer.MAX_VALUE;
        for (Value wanted : condition.accepted()) {
          for (Value found : node.values(condition.name())) {
            fewest = Math.min(fewest, Words.distance(wanted.toString(), found.toString()));
          }
        }
        return fewest;
      }
    }
    return 0;
  }

  private List<Rule> affectedBy(Shelf shelf) {
    List<Rule> affected = new ArrayList<>();
    for (CompiledRule rule : shelf.source().rules()) {
      affected.add(rule.rule());
    }
    for (Offer offer : shelf.offers()) {
      if (offer.hasCode()) {
        collect(pinned, offer.driver(), affected);
      }
    }
    return affected;
  }

  private static void collect(Map<String, Set<Offer>> offers, String driver, List<Rule> into) {
    for (Offer offer : offers.getOrDefault(driver, Set.of())) {
      for (CompiledRule rule : offer.source().rules()) {
        if (driver.equals(rule.rule().driver().orElse(""))) {
          into.add(rule.rule());
        }
      }
    }
  }

  private Map<String, Set<Offer>> namesFor(Offer offer) {
    return offer.hasCode() ? installed : pinned;
  }
}
