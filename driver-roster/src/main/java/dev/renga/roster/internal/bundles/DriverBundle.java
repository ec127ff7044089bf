package dev.renga.roster.internal.bundles;

import dev.renga.driver.Driver;
import dev.renga.roster.Provider;
import dev.renga.roster.Rule;
import dev.renga.roster.internal.content.Edition;
import dev.renga.roster.internal.match.RuleSource;
import dev.renga.roster.internal.shared.Housekeeper;
import dev.renga.roster.internal.shared.Shared;
import dev.renga.spi.DriverSource;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.startlevel.BundleStartLevel;

/**
 * The state of one driver bundle, which loads, bundle events and housekeeping all change. Its
 * monitor guards only that state and its entry in the catalog: the framework is only asked for the
 * bundle's state under it, and the listeners are told after it is released.
 */
public final class DriverBundle {
  /** The ledger's table for driver bundles, with a row for each id. */
  static final String TABLE = "bundle";

  private static final String HELD = "held";
  private static final int ANNOUNCE_SECONDS = 10;

  public final Bundle bundle;

  private final Shared shared;
  private final Loans loans = new Loans();
  private Edition edition;
  private Provider provider;
  private boolean gone;

  /** How many loads are under way. */
  private int loads;

  /** How often the bundle or its services have begun to go, which spoils a load under way. */
  private long stops;

  /** Whether the roster is stopping the bundle for being idle. */
  private boolean resting;

  /** Whether an update or a refresh has stopped the bundle, and has not yet finished. */
  private boolean replacing;

  /** The event of a start that SCR may not have heard of yet. */
  private @Nullable BundleEvent unannounced;

  /** The id of the thread that delivers that event. */
  private long announcer;

  DriverBundle(Shared shared, Bundle bundle, Edition edition) {
    this.shared = shared;
    this.bundle = bundle;
    this.edition = edition;
    this.provider = Shared.newProvider(bundle.getBundleId(), edition.version);
  }

  /** The bundle's row in the ledger. */
  String row() {
    return Long.toString(bundle.getBundleId());
  }

  public synchronized Edition edition() {
    return edition;
  }

  /** The edition of a provider, unless that is out of date. */
  public synchronized Optional<Edition> editionOf(Provider asked) {
    return !gone && provider.equals(asked) ? Optional.of(edition) : Optional.empty();
  }

  public synchronized RuleSource source() {
    Optional<String> obstacle =
        isHeld()
            ? Optional.of("stopped by hand; 'start " + row() + "' lets it attach again")
            : Optional.empty();
    return new RuleSource(
        "bundle " + row(),
        edition.symbolicName,
        edition.clauses.compiled(),
        Optional.of(provider),
        obstacle,
        edition.signature,
        edition.flags.reach());
  }

  /** Whether the flags ask that it run on when idle, and any of its drivers is still enabled. */
  boolean staysStarted() {
    Edition now = edition();
    Set<String> disabled = shared.catalog().disabled();
    return now.flags.staysStarted()
        && now.clauses.rules().stream()
            .anyMatch(rule -> !disabled.contains(rule.driver().orElseThrow()));
  }

  /** Puts the rules in the catalog. */
  void publish() {
    change(() -> true);
  }

  /** The bundle has been updated. */
  void renew(Edition next) {
    change(
        () -> {
          edition = next;
          provider = Shared.newProvider(bundle.getBundleId(), next.version);
          return true;
        });
  }

  /** Gives an edition that failed to resolve a fresh try, unless it has been replaced. */
  void retry(Edition unresolved) {
    change(
        () -> {
          if (!edition.equals(unresolved) || unresolved.resolveError.isEmpty()) {
            return false;
          }
          unresolved.resolveError = "";
          provider = Shared.newProvider(bundle.getBundleId(), unresolved.version);
          return true;
        });
  }

  /** Holds the drivers off, or lets them back. An update ends the hold, as it changes the stamp. */
  public void hold(boolean held) {
    change(
        () -> {
          boolean flips = held != isHeld();
          shared.ledger().set(TABLE, row(), HELD, held ? edition.stamp : "");
          return flips;
        });
    shared.ledger().flush();
  }

  /** Takes the rules out of the catalog for good. */
  void withdraw() {
    List<Rule> affected;
    synchronized (this) {
      gone = true;
      affected = shared.catalog().remove(bundle.getBundleId());
    }
    shared.listeners().changed(affected);
  }

  /** Ends the leases, and waits for the manager to detach. */
  public void evict() {
    Set<Provider> lent;
    synchronized (this) {
      stops++;
      lent = loans.revoke();
    }
    lent.forEach(shared.listeners()::evict);
  }

  /** Counts a load in, once any idle stop is over. False if that stop hangs. */
  synchronized boolean beginLoad() throws InterruptedException {
    boolean free = await(() -> !resting, Housekeeper.FRAMEWORK_SECONDS);
    loads += free ? 1 : 0;
    return free;
  }

  synchronized void endLoad() {
    loads--;
  }

  /** Waits until SCR has seen the bundle start. Returns the ticket for {@link #lend}. */
  synchronized long awaitAnnounced() throws InterruptedException {
    // A thread that started the bundle itself has delivered the event by now.
    if (announcer == Thread.currentThread().getId()
        || !await(() -> unannounced == null, ANNOUNCE_SECONDS)) {
      announcing(null);
    }
    return bundle.getState() == Bundle.ACTIVE ? stops : -1;
  }

  /** Whether the bundle has run without a break since the ticket was given. */
  synchronized boolean isUnbroken(long ticket) {
    return ticket == stops && bundle.getState() == Bundle.ACTIVE;
  }

  /** Opens a lease, unless the bundle has begun to stop. */
  public synchronized Optional<DriverSource.Lease> lend(
      long ticket, Driver driver, Runnable release) {
    return isUnbroken(ticket)
        ? Optional.of(loans.lend(provider, driver, release))
        : Optional.empty();
  }

  /** Notes the newest event of a start, or with null that there is none to wait for. */
  synchronized void announcing(@Nullable BundleEvent event) {
    unannounced = event;
    announcer = Thread.currentThread().getId();
    notifyAll();
  }

  /** Notes that every synchronous listener has had the event. */
  synchronized void announced(BundleEvent event) {
    if (event.equals(unannounced)) {
      announcing(null);
    }
  }

  synchronized void replacing(boolean now) {
    replacing = now;
    notifyAll();
  }

  /** Waits for an update or a refresh to finish. */
  public synchronized void awaitReplaced() throws InterruptedException {
    await(() -> !replacing, Housekeeper.FRAMEWORK_SECONDS);
    replacing = false;
  }

  /** Keeps loads out until {@link #endRest}. False if the bundle is in use. */
  synchronized boolean beginRest() {
    boolean idle = !resting && loads == 0 && loans.isEmpty();
    resting |= idle;
    return idle;
  }

  synchronized void endRest() {
    resting = false;
    notifyAll();
  }

  /** Whether the framework would start the bundle at the next boot. */
  boolean isMarked() {
    BundleStartLevel level = bundle.adapt(BundleStartLevel.class);
    try {
      return level != null && level.isPersistentlyStarted();
    } catch (IllegalArgumentException uninstalled) {
      return false;
    }
  }

  private boolean isHeld() {
    return shared.ledger().get(TABLE, row(), HELD).equals(edition.stamp);
  }

  /** Makes a change under the monitor and, if it says that it matters, publishes the result. */
  private void change(BooleanSupplier change) {
    List<Rule> affected = List.of();
    synchronized (this) {
      if (!gone && change.getAsBoolean()) {
        affected = shared.catalog().put(bundle.getBundleId(), source());
      }
    }
    shared.listeners().changed(affected);
  }

  private synchronized boolean await(BooleanSupplier condition, int seconds)
      throws InterruptedException {
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
    while (!condition.getAsBoolean()) {
      long left = deadline - System.nanoTime();
      if (left <= 0) {
        return false;
      }
      TimeUnit.NANOSECONDS.timedWait(this, left);
    }
    return true;
  }
}
