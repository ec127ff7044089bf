package dev.renga.session.internal;

import dev.renga.manager.DeviceManager;
import dev.renga.roster.AddOnInfo;
import dev.renga.roster.AddOns;
import dev.renga.roster.DriverInfo;
import dev.renga.roster.Roster;
import dev.renga.session.link.Lines;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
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
  private static final System.Logger LOG = System.getLogger(DriverChanges.class.getName());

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

  /** The framework takes a file's bytes alone, so this warns if its attributes say otherwise. */
  void warnOfAttributes(BundleSource source) {
    Path file = source.file();
    Optional<AddOns> addOns = service(Roster.class).map(Roster::addOns);
    if (file == null || addOns.isEmpty()) {
      return;
    }
    try {
      AddOnInfo both = addOns.get().read(file, AddOns.Place.BOTH);
      if (!both.attributes().isEmpty()
          && !fields(both).equals(fields(addOns.get().read(file, AddOns.Place.MANIFEST)))) {
        // The command's own standard error, which a logged warning would not reach.
        System.err.println(
            Lines.forUser(
                "the attributes of "
                    + file
                    + " are left out: install and update read the manifest alone, and only drivers/ heeds both"));
      }
    } catch (IOException unreadable) {
      LOG.log(Level.INFO, "cannot look at the attributes of " + file, unreadable);
    }
  }

  private static List<Object> fields(AddOnInfo info) {
    return List.of(
        info.signature(),
        info.rules(),
        info.flags(),
        info.version(),
        info.suiteVersion(),
        info.icons());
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
