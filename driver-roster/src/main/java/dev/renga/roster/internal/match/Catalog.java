package dev.renga.roster.internal.match;

import dev.renga.driver.Match;
import dev.renga.node.Attributes;
import dev.renga.roster.AddOnFlags;
import dev.renga.roster.Candidate;
import dev.renga.roster.NearMiss;
import dev.renga.roster.Roster;
import dev.renga.roster.Rule;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Every rule, from whatever source, and their ranking. Thread-safe: each change is atomic, and no
 * foreign code runs under the lock. A change returns the rules whose nodes it may affect.
 */
public final class Catalog {
  private static final Optional<String> DISABLED = Optional.of("disabled in " + Roster.PID);
  private static final Optional<String> NOT_INSTALLED = Optional.of("not installed");

  private final RuleIndex index = new RuleIndex();
  private final Map<Object, Shelf> shelves = new HashMap<>();

  /** By driver name, the offers that bring code, installed or not. */
  private final Map<String, Set<Offer>> withCode = new HashMap<>();

  /** By driver name, the offers that borrow the code of those. */
  private final Map<String, Set<Offer>> pinned = new HashMap<>();

  /** By signature, how many sources are exclusive. One binds all that share its signature. */
  private final Map<String, Integer> exclusive = new HashMap<>();

  private Set<String> disabled = Set.of();

  /** It calls {@link #put}, and is never called under the lock. */
  private volatile @Nullable Reserve reserve;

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
      if (order == 0) {
        order = origin.compareTo(other.origin);
      }
      // One configured rule stands for the same bundle in each depot that holds it.
      return order != 0 ? order : offer.source().origin().compareTo(other.offer.source().origin());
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
    affected.addAll(countExclusive(source, 1));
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
    List<Rule> affected = affectedBy(shelf);
    affected.addAll(countExclusive(shelf.source(), -1));
    return affected;
  }

  private List<Rule> countExclusive(RuleSource source, int change) {
    if (source.reach() != AddOnFlags.Reach.EXCLUSIVE) {
      return List.of();
    }
    exclusive.merge(source.signature(), change, (was, by) -> was + by == 0 ? null : was + by);
    return shelves.values().stream()
        .filter(shelf -> shelf.source().signature().equals(source.signature()))
        .flatMap(shelf -> affectedBy(shelf).stream())
        .toList();
  }

  /** Sets the names of the drivers that are switched off. */
  public synchronized List<Rule> disable(Set<String> drivers) {
    Set<String> flipped = new HashSet<>(disabled);
    flipped.addAll(drivers);
    flipped.removeIf(driver -> disabled.contains(driver) && drivers.contains(driver));
    disabled = Set.copyOf(drivers);
    List<Rule> affected = new ArrayList<>();
    for (String driver : flipped) {
      collect(withCode, driver, affected);
      collect(pinned, driver, affected);
    }
    return affected;
  }

  /** The names of the drivers that are switched off. */
  public synchronized Set<String> disabled() {
    return disabled;
  }

  /** Sets the sources that are to be put in when a question concerns them. */
  public void setReserve(@Nullable Reserve reserve) {
    this.reserve = reserve;
  }

  /** Whether there is code for a driver. */
  public boolean has(String driver) {
    Reserve sleeping = reserve;
    if (sleeping != null) {
      sleeping.wake(driver);
    }
    synchronized (this) {
      return withCode.containsKey(driver);
    }
  }

  /** The names of the drivers for which there is code. It wakes the whole reserve. */
  public Set<String> drivers() {
    wakeAll();
    synchronized (this) {
      return new TreeSet<>(withCode.keySet());
    }
  }

  /** Why a driver of a source cannot be used. */
  public synchronized Optional<String> obstacle(String driver, RuleSource source) {
    if (disabled.contains(driver)) {
      return DISABLED;
    }
    return source.provider().isPresent() || driver.isEmpty() ? source.obstacle() : NOT_INSTALLED;
  }

  /** As {@link Roster#candidates}. */
  public List<Candidate> candidates(Attributes node) {
    Reserve sleeping = reserve;
    if (sleeping == null) {
      return rank(node);
    }
    sleeping.wake(node);
    // A configured rule may pin a driver whose own rules do not match.
    for (Candidate candidate : rank(node)) {
      sleeping.wake(candidate.driver().orElse(""));
    }
    return rank(node);
  }

  private synchronized List<Candidate> rank(Attributes node) {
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
    return NearMisses.of(node, sourcesInForce());
  }

  /** A catalog with the same content, which changes apart from this one. */
  public Catalog copy() {
    Catalog copy = new Catalog();
    sources().forEach(copy::put);
    copy.disable(disabled());
    return copy;
  }

  private List<RuleSource> sourcesInForce() {
    wakeAll();
    synchronized (this) {
      return shelves.values().stream()
          .filter(shelf -> !shelf.offers().stream().allMatch(this::isSuperseded))
          .map(Shelf::source)
          .toList();
    }
  }

  private void wakeAll() {
    Reserve sleeping = reserve;
    if (sleeping != null) {
      sleeping.wakeAll();
    }
  }

  private Map<Object, RuleSource> sources() {
    wakeAll();
    Map<Object, RuleSource> sources = new HashMap<>();
    synchronized (this) {
      shelves.forEach((key, shelf) -> sources.put(key, shelf.source()));
    }
    return sources;
  }

  private void addHits(RuleIndex.Entry entry, int position, List<Hit> hits) {
    Rule rule = entry.rule.rule();
    String origin = entry.offer.source().origin();
    Set<Offer> lenders = entry.offer.hasCode() ? null : withCode.get(entry.offer.driver());
    if (lenders == null) {
      if (!isSuperseded(entry.offer)) {
        hits.add(new Hit(rule, origin, position, entry.offer));
      }
      return;
    }
    for (Offer lender : lenders) {
      if (!isSuperseded(lender)) {
        hits.add(new Hit(lender.adopt(rule), origin, position, lender));
      }
    }
  }

  /** Whether the offer is of a bundle to be fetched, and that very bundle is installed. */
  private boolean isSuperseded(Offer offer) {
    if (offer.hasCode() && !offer.isInstalled()) {
      for (Offer namesake : withCode.getOrDefault(offer.driver(), Set.of())) {
        if (namesake.isInstalled() && namesake.isTwinOf(offer)) {
          return true;
        }
      }
    }
    return false;
  }

  private Candidate candidate(Hit hit) {
    RuleSource source = hit.offer().source();
    Rule rule = hit.rule();
    if (exclusive.containsKey(source.signature())) {
      rule = rule.withOption(Match.ONE_OF, "the signature " + source.signature());
    } else if (source.reach() == AddOnFlags.Reach.SINGLE) {
      String version = source.provider().orElseThrow().version();
      rule = rule.withOption(Match.ONE_OF, "the bundle " + source.name() + " " + version);
    }
    return new Candidate(
        rule,
        hit.origin(),
        source.provider(),
        hit.position(),
        obstacle(hit.offer().driver(), source));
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
      if (offer.isInstalled()) {
        for (Offer namesake : withCode.getOrDefault(offer.driver(), Set.of())) {
          if (!namesake.isInstalled() && namesake.isTwinOf(offer)) {
            collect(namesake, affected);
          }
        }
      }
    }
    return affected;
  }

  private static void collect(Map<String, Set<Offer>> offers, String driver, List<Rule> into) {
    for (Offer offer : offers.getOrDefault(driver, Set.of())) {
      collect(offer, into);
    }
  }

  private static void collect(Offer offer, List<Rule> into) {
    for (CompiledRule rule : offer.source().rules()) {
      if (offer.driver().equals(rule.rule().driver().orElse(""))) {
        into.add(rule.rule());
      }
    }
  }

  private Map<String, Set<Offer>> namesFor(Offer offer) {
    return offer.hasCode() ? withCode : pinned;
  }
}
