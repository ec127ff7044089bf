package dev.renga.roster.internal;

import dev.renga.node.Attributes;
import dev.renga.roster.internal.bundles.DriverBundle;
import dev.renga.roster.internal.bundles.DriverBundles;
import dev.renga.roster.internal.bundles.Rollbacks;
import dev.renga.roster.internal.content.BundleContent;
import dev.renga.roster.internal.content.Edition;
import dev.renga.roster.internal.demand.StoredDrivers;
import dev.renga.roster.internal.folder.DriversFolder;
import dev.renga.roster.internal.match.Catalog;
import dev.renga.roster.internal.settings.EtcFolder;
import dev.renga.roster.internal.settings.Settings;
import dev.renga.roster.internal.shared.Housekeeper;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.osgi.framework.Bundle;
import org.osgi.service.cm.ConfigurationAdmin;

/** The housekeeper's chores, each in the order of its steps. Thread-safe. */
final class Upkeep {
  /** A change is applied at the second look that sees it, so well within two seconds. */
  private static final int POLL_MILLIS = 300;

  /** Looking is most of what an idle instance does, so folders that lie still get fewer looks. */
  private static final int STILL_POLL_MILLIS = 800;

  private final Shared shared;
  private final DriverBundles bundles;
  private final Rollbacks rollbacks;
  private final Settings settings;
  private final StoredDrivers stored;
  private final Optional<EtcFolder> etc;
  private final Optional<DriversFolder> drivers;

  Upkeep(
      Shared shared,
      DriverBundles bundles,
      Rollbacks rollbacks,
      ConfigurationAdmin admin,
      Optional<Path> home) {
    this.shared = shared;
    this.bundles = bundles;
    this.rollbacks = rollbacks;
    this.settings = new Settings(shared, admin);
    this.stored = new StoredDrivers(shared, bundles, settings);
    this.etc = home.map(path -> new EtcFolder(shared, settings, path.resolve("etc")));
    this.drivers = home.map(path -> new DriversFolder(shared, bundles, path.resolve("drivers")));
  }

  /** Reads the folders and the configuration for the first time, and starts watching. */
  void start() throws IOException {
    shared
        .housekeeper()
        .await(
            flushing(
                () -> {
                  scanEtc(true);
                  settings.read();
                  scanDrivers(true);
                  stored.scan();
                  bundles.stopMarked();
                }));
    shared.housekeeper().repeat(flushing(this::poll), POLL_MILLIS, this::pause);
  }

  StoredDrivers stored() {
    return stored;
  }

  void saw(Attributes node) {
    settings.saw(node);
  }

  /** Reads the configuration soon. */
  void reconfigure() {
    shared
        .housekeeper()
        .later(
            () -> {
              settings.read();
              stored.scan();
              checkNames();
            });
  }

  /** As {@code DriverSource.settle}. */
  void settle(boolean rescan) throws IOException, InterruptedException {
    // Taken now, while the manager is idle: what attaches later may yet fail on another node.
    Set<Edition> working = rollbacks.attached();
    shared.housekeeper().await(flushing(() -> tidy(rescan, working)));
    // A depot is waited for here, so that a slow server holds up no folder.
    if (stored.hasDepot()) {
      stored.settle();
      shared.housekeeper().await(this::restock);
    }
  }

  /** As {@code Roster.setEnabled}. */
  void setEnabled(String driver, boolean enabled) throws IOException {
    shared
        .housekeeper()
        .await(
            flushing(
                () -> {
                  // What has just been saved or stored must not be overwritten unread.
                  scanEtc(true);
                  settings.read();
                  flip(driver, enabled);
                }));
  }

  List<String> problems() {
    List<String> problems = new ArrayList<>(shared.problems().all());
    drivers.ifPresent(folder -> problems.addAll(folder.rejected()));
    return List.copyOf(problems);
  }

  private void flip(String driver, boolean enabled) throws IOException {
    Catalog catalog = shared.catalog();
    Set<String> disabled = new TreeSet<>(catalog.disabled());
    if (enabled ? disabled.remove(driver) : disabled.add(driver)) {
      if (etc.isPresent()) {
        etc.get().storeDisabled(disabled);
      }
      settings.storeDisabled(disabled);
      settings.read();
    }
  }

  private void poll() throws IOException {
    if (isRunning()) {
      scanEtc(false);
      scanDrivers(false);
      stored.scan();
    }
  }

  private long pause() {
    boolean still =
        etc.map(EtcFolder::isStill).orElse(true)
            && drivers.map(DriversFolder::isStill).orElse(true);
    return still ? STILL_POLL_MILLIS : POLL_MILLIS;
  }

  private void tidy(boolean rescan, Set<Edition> working) throws IOException, InterruptedException {
    if (!isRunning()) {
      return;
    }
    if (rescan) {
      scanEtc(true);
      settings.read();
      scanDrivers(true);
    }
    stored.scan();
    for (DriverBundle driver : bundles.all()) {
      driver.awaitReplaced();
    }
    List<Bundle> restored = new ArrayList<>();
    for (Rollbacks.Move move : rollbacks.review(working)) {
      drivers.ifPresent(folder -> folder.moved(move));
      restored.add(move.bundle());
    }
    BundleContent.refresh(shared.wiring(), restored);
    checkNames();
    bundles.stopIdle();
  }

  private void restock() throws IOException {
    if (isRunning()) {
      boolean ready = stored.isReady();
      stored.scan();
      if (ready) {
        settings.checkNames();
      }
    }
  }

  /** With a depot, that waits until it has settled: it may yet bring the driver. */
  private void checkNames() {
    if (!stored.hasDepot()) {
      settings.checkNames();
    }
  }

  private void scanEtc(boolean atOnce) throws IOException {
    if (etc.isPresent()) {
      etc.get().scan(atOnce);
    }
  }

  private void scanDrivers(boolean atOnce) throws IOException {
    if (drivers.isPresent()) {
      drivers.get().scan(atOnce);
    }
  }

  /** While the framework shuts down, what fails says nothing about a driver. */
  private boolean isRunning() {
    return shared.framework().getState() != Bundle.STOPPING;
  }

  private Housekeeper.Chore flushing(Housekeeper.Chore chore) {
    return () -> {
      try {
        chore.run();
      } finally {
        shared.ledger().flush();
      }
    };
  }
}
