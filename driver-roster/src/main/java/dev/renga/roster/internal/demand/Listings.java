package dev.renga.roster.internal.demand;

import dev.renga.node.Attributes;
import dev.renga.roster.Provider;
import dev.renga.roster.depot.StoredBundle;
import dev.renga.roster.internal.content.Clauses;
import dev.renga.roster.internal.match.Catalog;
import dev.renga.roster.internal.match.Reserve;
import dev.renga.roster.internal.match.RuleSource;
import dev.renga.roster.internal.shared.Shared;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** The stored bundles whose rules are in the catalog, and the reserve of the rest. Thread-safe. */
final class Listings implements Reserve {
  private final Catalog catalog;
  private final Map<StoredBundle, Listing> awake = new HashMap<>();
  private final Map<Long, Listing> bySerial = new HashMap<>();
  private List<Depots.InUse> depots = List.of();

  /** A stored bundle under one provider. It is the key of that bundle's rules in the catalog. */
  static final class Listing {
    final StoredBundle bundle;
    final Provider provider;

    /** The latest fetch, which all the nodes that call for the driver meanwhile share. */
    @Nullable Future<Boolean> fetch;

    Listing(StoredBundle bundle) {
      this.bundle = bundle;
      this.provider = Shared.newProvider(RuleSource.NO_BUNDLE, bundle.version().toString());
    }
  }

  Listings(Catalog catalog) {
    this.catalog = catalog;
  }

  /** Drops what is not in these depots. */
  synchronized void restock(List<Depots.InUse> now) {
    depots = now;
    if (!awake.isEmpty()) {
      Map<StoredBundle, Listing> gone = new HashMap<>(awake);
      for (Depots.InUse depot : now) {
        depot.stock().bundles().forEach(gone::remove);
      }
      gone.values().forEach(this::drop);
    }
  }

  /** Puts a bundle back in reserve. It wakes with a new provider, and so gets a fresh try. */
  synchronized void drop(Listing listing) {
    awake.remove(listing.bundle, listing);
    bySerial.remove(listing.provider.serial());
    catalog.remove(listing);
  }

  synchronized Optional<Listing> of(Provider provider) {
    return Optional.ofNullable(bySerial.get(provider.serial()));
  }

  @Override
  public synchronized void wake(Attributes node) {
    for (Depots.InUse depot : depots) {
      wake(depot, depot.survey().sieve().sources(node));
    }
  }

  @Override
  public synchronized void wake(String driver) {
    for (Depots.InUse depot : depots) {
      wake(depot, depot.survey().sieve().sources(driver));
    }
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // Each restock brings a list of its own.
  public void wakeAll() {
    List<Depots.InUse> all;
    synchronized (this) {
      all = depots;
    }
    for (Depots.InUse depot : all) {
      for (StoredBundle bundle : depot.stock().bundles()) {
        // One at a time, so that the manager's look-ups get their turns.
        synchronized (this) {
          if (depots == all) {
            wake(bundle);
          }
        }
      }
    }
  }

  private void wake(Depots.InUse depot, BitSet numbers) {
    for (int at = numbers.nextSetBit(0); at >= 0; at = numbers.nextSetBit(at + 1)) {
      wake(depot.stock().bundles().get(at));
    }
  }

  private void wake(StoredBundle bundle) {
    if (awake.containsKey(bundle)) {
      return;
    }
    Listing listing = new Listing(bundle);
    awake.put(bundle, listing);
    bySerial.put(listing.provider.serial(), listing);
    catalog.put(
        listing,
        new RuleSource(
            bundle.origin(),
            bundle.symbolicName(),
            Clauses.of(bundle.resource(), bundle.symbolicName()).compiled(),
            Optional.of(listing.provider),
            Optional.empty()));
  }
}
