package dev.renga.roster.internal.bundles;

import dev.renga.roster.internal.content.Clauses;
import dev.renga.roster.internal.content.Edition;
import dev.renga.roster.internal.content.Needs;
import dev.renga.roster.internal.shared.Housekeeper;
import dev.renga.roster.internal.shared.Problems;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleException;
import org.osgi.framework.wiring.BundleRevision;

/** The installed bundles whose manifests hold rules. Thread-safe. */
public final class DriverBundles {
  private static final int IDLE_STOP_SECONDS = 5;

  /** The bundle that the roster itself is starting or stopping on this thread. */
  private static final ThreadLocal<Bundle> MOVING = new ThreadLocal<>();

  public final Gate gate = new Gate();

  private final Shared shared;
  private final Map<Long, DriverBundle> byId = new ConcurrentSkipListMap<>();
  private final AtomicLong generation = new AtomicLong();

  public DriverBundles(Shared shared) {
    this.shared = shared;
  }

  public Collection<DriverBundle> all() {
    return byId.values();
  }

  public Optional<DriverBundle> get(long id) {
    return Optional.ofNullable(byId.get(id));
  }

  /** A number that rises whenever any bundle is installed, updated or uninstalled. */
  public long generation() {
    return generation.get();
  }

  /** Brings the roster into line with what a bundle holds now. */
  public void read(Bundle bundle, boolean updated) {
    BundleRevision revision = bundle.adapt(BundleRevision.class);
    if (revision == null || bundle.getState() == Bundle.UNINSTALLED || !Clauses.anyIn(revision)) {
      forget(bundle);
      return;
    }
    Edition edition = new Edition(bundle, revision);
    DriverBundle fresh = new DriverBundle(shared, bundle, edition);
    if ((revision.getTypes() & BundleRevision.TYPE_FRAGMENT) != 0) {
      forget(bundle);
      report(bundle, List.of(edition.label() + ": its rules are ignored: it is a fragment"));
      return;
    }
    DriverBundle known = byId.putIfAbsent(bundle.getBundleId(), fresh);
    if (known == null) {
      fresh.publish();
    } else if (updated) {
      known.renew(edition);
    } else {
      return;
    }
    report(bundle, edition.problems);
    // Only an update's event is delivered under the bundle's lock; any other read can be overtaken.
    if (!updated && (bundle.getState() == Bundle.UNINSTALLED || !edition.isCurrent())) {
      read(bundle, true);
    }
  }

  /** Takes a bundle's rules away. */
  void forget(Bundle bundle) {
    DriverBundle known = byId.remove(bundle.getBundleId());
    report(bundle, List.of());
    if (known != null) {
      known.withdraw();
      known.replacing(false);
    }
  }

  /**
   * Gives a fresh try to the drivers that failed to resolve, now that the bundles have changed.
   * Those that still lack the same are left be: a try would disturb the driver in their place.
   */
  void reconsider() {
    generation.incrementAndGet();
    for (DriverBundle driver : all()) {
      Edition edition = driver.edition();
      String error = edition.resolveError;
      if (!error.isEmpty() && !error.equals(Needs.unmet(shared.wiring(), driver.bundle))) {
        driver.retry(edition);
      }
    }
  }

  /** Stops the bundles that have no lease, and clears any mark that would start them at boot. */
  public void stopIdle() {
    for (DriverBundle driver : all()) {
      if ((driver.bundle.getState() & (Bundle.STARTING | Bundle.ACTIVE)) != 0
          ? !driver.staysStarted()
          : driver.isMarked()) {
        rest(driver);
      }
    }
  }

  /** Stops the bundles that are marked to start at boot, which clears the mark. */
  public void stopMarked() {
    for (DriverBundle driver : all()) {
      if (driver.isMarked()) {
        driver.evict();
        rest(driver);
      }
    }
  }

  /** Stops a bundle unless it is in use. If that returns true, no update is under way. */
  boolean rest(DriverBundle driver) {
    if (!driver.beginRest()) {
      return false;
    }
    try {
      Housekeeper.aside(
          IDLE_STOP_SECONDS,
          () -> {
            try {
              stop(driver.bundle);
            } finally {
              driver.endRest();
            }
          });
      return true;
    } catch (IOException failed) {
      Problems.warn(driver.edition().label() + " did not stop cleanly: " + failed.getMessage());
      return false;
    }
  }

  /** Starts a bundle until the framework stops, in the roster's own name. */
  public static void start(Bundle bundle) throws BundleException {
    MOVING.set(bundle);
    try {
      bundle.start(Bundle.START_TRANSIENT);
    } finally {
      MOVING.remove();
    }
  }

  /** Stops a bundle and clears its mark, in the roster's own name. */
  static void stop(Bundle bundle) throws BundleException {
    MOVING.set(bundle);
    try {
      bundle.stop();
    } catch (IllegalStateException uninstalled) {
      // It is as stopped as can be.
    } finally {
      MOVING.remove();
    }
  }

  /** Whether this thread is within {@link #start} or {@link #stop} of the bundle. */
  static boolean isOwnMove(Bundle bundle) {
    return bundle.equals(MOVING.get());
  }

  private void report(Bundle bundle, List<String> problems) {
    shared.problems().set("bundle " + bundle.getBundleId(), problems);
  }
}
