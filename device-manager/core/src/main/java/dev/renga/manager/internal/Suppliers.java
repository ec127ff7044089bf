package dev.renga.manager.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.driver.SupplierMissingException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Which attachments offer which driver interfaces, and which nodes care. */
final class Suppliers {
  private final Map<String, NavigableMap<String, Attachment>> byTypeAndPath = new HashMap<>();
  private final Map<Wish, Set<Node>> watchers = new HashMap<>();
  private final Map<Node, Set<Wish>> watched = new HashMap<>();
  private final Consumer<Node> revisit;

  /**
   * What a driver asked for. The type goes by name, so that no class is kept alive.
   *
   * @param path the supplier's node, or empty for any
   */
  record Wish(String path, String type) {
    @Override
    public String toString() {
      String simple = type.substring(Math.max(type.lastIndexOf('.'), type.lastIndexOf('$')) + 1);
      return path.isEmpty() ? "a supplier of " + simple : simple + " from " + path;
    }
  }

  /**
   * A wish and its answer.
   *
   * @param seen the serials of the offers that were looked at; if found, the last was taken
   */
  record Lookup(Wish wish, boolean required, List<Long> seen, boolean found) {
    boolean isUnmet() {
      return required && !found;
    }

    String describe() {
      return "waiting for "
          + wish
          + (seen.isEmpty() ? "" : ", which is offered only in another version");
    }
  }

  Suppliers(Consumer<Node> revisit) {
    this.revisit = revisit;
  }

  /** Finds a supplier for an attaching driver, and notes the answer on it. */
  <T> Optional<T> lookUp(Attachment consumer, String path, Class<T> type, boolean required) {
    Wish wish = new Wish(path, type.getName());
    watchers.computeIfAbsent(wish, unused -> new HashSet<>()).add(consumer.node);
    watched.computeIfAbsent(consumer.node, unused -> new HashSet<>(2)).add(wish);
    List<Long> seen = new ArrayList<>();
    Optional<T> found = Optional.empty();
    for (Iterator<Attachment> offers = offersFor(wish, consumer.node, consumer.trial).iterator();
        found.isEmpty() && offers.hasNext(); ) {
      Attachment supplier = offers.next();
      seen.add(supplier.serial);
      found = supplier.offers.find(type);
      if (found.isPresent()) {
        consumer.need(supplier);
      }
    }
    Lookup lookup = new Lookup(wish, required, List.copyOf(seen), found.isPresent());
    consumer.lookups.add(lookup);
    if (lookup.isUnmet()) {
      throw new SupplierMissingException(lookup.describe());
    }
    return found;
  }

  /** Whether any of a driver's look-ups on the node would be answered differently now. */
  boolean haveChanged(Node node, Trial trial, List<Lookup> lookups) {
    for (Lookup lookup : lookups) {
      long relevant = lookup.found ? lookup.seen.size() : Long.MAX_VALUE;
      if (!offersFor(lookup.wish, node, trial)
          .limit(relevant)
          .map(offer -> offer.serial)
          .toList()
          .equals(lookup.seen)) {
        return true;
      }
    }
    return false;
  }

  void add(Attachment supplier) {
    for (String type : supplier.offers.names()) {
      byTypeAndPath
          .computeIfAbsent(type, unused -> new TreeMap<>())
          .put(supplier.node.path, supplier);
      announce(supplier, type);
    }
  }

  void remove(Attachment supplier) {
    for (String type : supplier.offers.names()) {
      NavigableMap<String, Attachment> offers = byTypeAndPath.get(type);
      if (offers != null && offers.remove(supplier.node.path, supplier) && offers.isEmpty()) {
        byTypeAndPath.remove(type);
      }
      announce(supplier, type);
    }
  }

  void forget(Node node) {
    for (Wish wish : watched.getOrDefault(node, Set.of())) {
      Set<Node> nodes = requireNonNull(watchers.get(wish));
      nodes.remove(node);
      if (nodes.isEmpty()) {
        watchers.remove(wish);
      }
    }
    watched.remove(node);
  }

  private void announce(Attachment supplier, String type) {
    watchers.getOrDefault(new Wish(supplier.node.path, type), Set.of()).forEach(revisit);
    watchers.getOrDefault(new Wish("", type), Set.of()).forEach(revisit);
  }

  /**
   * A supplier is left out if it rests on the consumer's node, or on the holder of the one place
   * that the consumer's driver needs: attaching would detach it.
   */
  private Stream<Attachment> offersFor(Wish wish, Node consumer, Trial trial) {
    Map<String, Attachment> offers =
        byTypeAndPath.getOrDefault(wish.type, Collections.emptyNavigableMap());
    Stream<Attachment> named =
        wish.path.isEmpty() ? offers.values().stream() : Stream.ofNullable(offers.get(wish.path));
    return named.filter(
        offer -> !offer.restsOn(consumer) && !Places.excludes(trial.candidate, offer));
  }
}
