package dev.renga.session.internal;

import dev.renga.manager.DeviceManager;
import dev.renga.roster.DriverInfo;
import dev.renga.roster.Roster;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.BundleException;
import org.osgi.framework.SynchronousBundleListener;

/** What the bundle commands need of the roster, where there is one. */
final class DriverChanges {
  private final BundleContext context;

  DriverChanges(BundleContext context) {
    this.context = context;
  }

  /** An idle bundle's stop makes no event, so the roster must be told of it. */
  void holdOff(Bundle bundle) {
    service(Roster.class).ifPresent(roster -> roster.holdOff(bundle.getBundleId()));
  }

  /**
   * Updates a bundle and, if it has a driver, waits for the roster's verdict.
   *
   * @throws KnownFailure if the update was rolled back
   */
  void update(Bundle bundle, BundleCommands.Change update) throws BundleException, IOException {
    AtomicInteger updates = new AtomicInteger();
    SynchronousBundleListener counter =
        event -> {
          if (event.getType() == BundleEvent.UPDATED && event.getBundle().equals(bundle)) {
            updates.incrementAndGet();
          }
        };
    if (driverIn(bundle).isEmpty()) {
      update.run();
      return;
    }
    context.addBundleListener(counter);
    try {
      Optional<BundleException> error = attempt(update);
      List<String> problems = updates.get() > 0 ? problemsOnceSettled(bundle) : List.of();
      // The second update is the roster's. A third has undone that, as the device was to blame.
      Optional<String> rollback =
          updates.get() == 2 ? first(problems, "rolled back") : Optional.empty();
      if (rollback.isPresent()) {
        throw new KnownFailure("cannot update " + bundle + ": " + rollback.get());
      }
      if (error.isPresent()) {
        throw error.get();
      }
    } finally {
      context.removeBundleListener(counter);
    }
  }

  private static Optional<BundleException> attempt(BundleCommands.Change change)
      throws IOException {
    try {
      change.run();
      return Optional.empty();
    } catch (BundleException e) {
      return Optional.of(e);
    }
  }

  /** What the roster has found the bundle to lack, in plainer words than the resolver's. */
  Optional<String> unmetNeeds(Bundle bundle) {
    return driverIn(bundle).flatMap(driver -> first(problemsOnceSettled(bundle), "needs "));
  }

  private List<String> problemsOnceSettled(Bundle bundle) {
    Optional<DeviceManager> manager = service(DeviceManager.class);
    try {
      if (manager.isPresent()) {
        manager.get().settle(Shells.SETTLE_LIMIT);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return driverIn(bundle).map(DriverInfo::problems).orElse(List.of());
  }

  private Optional<DriverInfo> driverIn(Bundle bundle) {
    return service(Roster.class).stream()
        .flatMap(roster -> roster.drivers().stream())
        .filter(driver -> driver.provider().bundleId() == bundle.getBundleId())
        .findAny();
  }

  private static Optional<String> first(List<String> lines, String start) {
    return lines.stream().filter(line -> line.startsWith(start)).findFirst();
  }

  private <T> Optional<T> service(Class<T> type) {
    return Optional.ofNullable(context.getServiceReference(type)).map(context::getService);
  }
}
