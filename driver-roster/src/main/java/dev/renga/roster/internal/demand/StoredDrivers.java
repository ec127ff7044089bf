package dev.renga.roster.internal.demand;

import dev.renga.driver.Match;
import dev.renga.roster.Candidate;
import dev.renga.roster.Provider;
import dev.renga.roster.Rule;
import dev.renga.roster.depot.StoredBundle;
import dev.renga.roster.internal.bundles.DriverBundles;
import dev.renga.roster.internal.content.Clauses;
import dev.renga.roster.internal.demand.Listings.Listing;
import dev.renga.roster.internal.match.RuleSource;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.settings.Settings;
import dev.renga.roster.internal.shared.Housekeeper;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.osgi.framework.Bundle;
import org.osgi.framework.wiring.BundleRevision;

/**
 * Keeps the rules of the depots' bundles in the catalog. Loading such a candidate installs its
 * bundle, which then takes the candidate's place, so the load itself ends as out of date.
 */
public final class StoredDrivers {
  /** The time limit of such a load, in place of the one for starting a bundle. */
  private static final String LOAD_SECONDS = "120";

  private static final int PAUSE_MILLIS = 10;

  /** Stands for the rules that a change of stock brings, which are not read until needed. */
  private static final List<Rule> ANY_NODE = List.of(Rule.leaveEmpty());

  private final Shared shared;
  private final DriverBundles bundles;
  private final Depots depots;
  private final Installer installer;
  private final Listings listings;

  /** Those whose fetch failed, each with whether that was for want of another bundle. */
  private final Map<Listing, Boolean> failed = new ConcurrentHashMap<>();

  /** That of {@link DriverBundles} at the last scan, or -1 before the first. */
  private long generation = -1;

  public StoredDrivers(Shared shared, DriverBundles bundles, Settings settings) {
    this.shared = shared;
    this.bundles = bundles;
    this.depots = new Depots(shared, settings);
    this.listings = new Listings(shared.catalog());
    this.installer = new Installer(shared);
  }

  /** Gives the candidates that must be fetched the time for it. */
  public static List<Candidate> withTimeToFetch(List<Candidate> candidates) {
    List<Candidate> timed = candidates;
    for (int i = 0; i < candidates.size(); i++) {
      Candidate one = candidates.get(i);
      if (one.provider().isPresent() && one.provider().get().bundleId() == RuleSource.NO_BUNDLE) {
        Rule rule = one.rule().withOption(Match.TIME_LIMIT, LOAD_SECONDS);
        timed = new ArrayList<>(timed);
        timed.set(
            i, new Candidate(rule, one.origin(), one.provider(), one.position(), one.obstacle()));
      }
    }
    return timed;
  }

  /** Brings the catalog into line with the depots. For the housekeeper alone. */
  public void scan() throws IOException {
    List<String> problems = depots.problems();
    boolean changed = depots.look();
    long now = bundles.generation();
    if (!changed && now == generation) {
      return;
    }
    if (changed) {
      listings.restock(depots.inUse());
      shared.catalog().setReserve(depots.isEmpty() ? null : listings);
      List<String> all = depots.problems();
      for (Depots.InUse depot : depots.inUse()) {
        all.addAll(depot.survey().badClauses());
      }
      shared.problems().set("depots", all);
    }
    if (changed || generation < 0 || installer.hasLent()) {
      installer.uninstallOrphans(depots.bundles());
    }
    generation = now;
    boolean recovered = !depots.problems().containsAll(problems);
    for (Map.Entry<Listing, Boolean> failure : Map.copyOf(failed).entrySet()) {
      Listing listing = failure.getKey();
      if (listings.of(listing.provider).isEmpty()
          || (failure.getValue() ? resolves(listing) : recovered)) {
        failed.remove(listing);
        listings.drop(listing);
        changed = true;
      }
    }
    if (changed) {
      shared.listeners().changed(ANY_NODE);
    }
  }

  /** Whether any depot is in use. */
  public boolean hasDepot() {
    return !depots.isEmpty();
  }

  /** Whether every depot has its first stock. */
  public boolean isReady() {
    return depots.inUse().stream().allMatch(one -> one.depot().isReady());
  }

  /** Waits for the depots' slow looks. */
  public void settle() throws InterruptedException {
    depots.settle();
  }

  /** What is wrong with the depots, if the bundle came from one: a newer version may be there. */
  public List<String> problemsOf(Bundle bundle) {
    return Installer.isFetched(bundle)
        ? depots.problems().stream().map(Words::oneLine).toList()
        : List.of();
  }

  /** Installs the bundle behind a provider and what it needs, unless that is out of date. */
  public void fetch(Provider provider) throws IOException {
    Listing listing = listings.of(provider).orElse(null);
    if (listing == null) {
      return;
    }
    Future<Boolean> fetch;
    synchronized (listing) {
      if (listing.fetch == null || listing.fetch.isDone()) {
        listing.fetch = Housekeeper.begin(() -> install(listing));
      }
      fetch = listing.fetch;
    }
    Housekeeper.join(fetch, Integer.parseInt(LOAD_SECONDS));
  }

  private void install(Listing listing) throws IOException, InterruptedException {
    // An uninstall takes a bundle's rules away before it takes the bundle.
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(Housekeeper.FRAMEWORK_SECONDS);
    while (isLeaving(listing.bundle) && System.nanoTime() - deadline < 0) {
      Thread.sleep(PAUSE_MILLIS);
    }
    boolean lacking = true;
    try {
      List<StoredBundle> needed = Resolution.of(shared, listing.bundle, depots.bundles());
      lacking = false;
      installer.install(needed);
      failed.remove(listing);
    } catch (IOException failure) {
      failed.put(listing, lacking);
      throw failure;
    }
  }

  private boolean isLeaving(StoredBundle stored) {
    return Resolution.installedTwin(shared.context(), stored)
        .filter(twin -> bundles.get(twin.getBundleId()).isEmpty())
        .map(twin -> twin.adapt(BundleRevision.class))
        .filter(Clauses::anyIn)
        .isPresent();
  }

  private boolean resolves(Listing listing) {
    try {
      Resolution.of(shared, listing.bundle, depots.bundles());
      return true;
    } catch (IOException stillLacking) {
      return false;
    }
  }
}
