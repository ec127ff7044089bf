package dev.renga.roster.internal;

import static dev.renga.roster.internal.DriverBundle.TABLE;

import dev.renga.roster.internal.files.AtomicFile;
import dev.renga.roster.internal.files.Ledger;
import dev.renga.roster.internal.match.Words;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import org.osgi.framework.Bundle;

/**
 * Keeps a copy of one edition of each driver bundle: the last that attached or, until one has, the
 * last not known to be broken. Any other edition is on trial, and is rolled back if it fails.
 */
final class Rollbacks {
  /** The ledger's fields: the kept edition's stamp and version, and how it has fared. */
  private static final String KEPT = "kept";

  private static final String VERSION = "version";
  private static final String PROVEN = "proven";
  private static final String FAILED_ON = "failed-on";
  private static final String LAST_ROLLBACK = "last-rollback";

  private final Shared shared;
  private final Ledger ledger;
  private final DriverBundles bundles;

  /** A rollback that was done: the bundle, and the stamp of the edition that it undid. */
  record Undone(Bundle bundle, String stamp) {}

  Rollbacks(Shared shared, DriverBundles bundles) {
    this.shared = shared;
    this.ledger = shared.ledger();
    this.bundles = bundles;
  }

  Optional<String> lastRollback(DriverBundle driver) {
    return Optional.of(field(driver, LAST_ROLLBACK)).filter(line -> !line.isEmpty());
  }

  /** Judges every bundle. For the housekeeper alone. */
  List<Undone> review() throws IOException {
    List<Undone> undone = new ArrayList<>();
    for (DriverBundle driver : bundles.all()) {
      Edition edition = driver.edition();
      if (field(driver, KEPT).equals(edition.stamp)) {
        noteFortunes(driver, edition);
      } else if (judge(driver, edition)) {
        undone.add(new Undone(driver.bundle, edition.stamp));
      }
    }
    for (String row : ledger.rows(TABLE)) {
      if (shared.context().getBundle(Long.parseLong(row)) == null) {
        Files.deleteIfExists(copy(row));
        ledger.remove(TABLE, row);
      }
    }
    return undone;
  }

  /** The bundle is about to be updated, maybe before {@link #review} has seen it work. */
  void keepIfWorking(DriverBundle driver) {
    Edition edition = driver.edition();
    if (!edition.attached) {
      return;
    }
    if (field(driver, KEPT).equals(edition.stamp)) {
      ledger.set(TABLE, driver.row(), PROVEN, "true");
    } else if (newFailure(driver, edition).isEmpty()) {
      keep(driver, edition);
    }
    ledger.flush();
  }

  /** Deals with an edition that is not the kept one. Returns whether it was rolled back. */
  private boolean judge(DriverBundle driver, Edition edition) {
    boolean hasCopy = !field(driver, KEPT).isEmpty();
    Optional<String> fault = fault(driver, edition, hasCopy);
    if (fault.isPresent()) {
      return hasCopy && rollBack(driver, edition, fault.get());
    }
    if (edition.attached || field(driver, PROVEN).isEmpty()) {
      keep(driver, edition);
    }
    return false;
  }

  private Optional<String> fault(DriverBundle driver, Edition edition, boolean onTrial) {
    if (edition.clauses.compiled().isEmpty()) {
      return Optional.of("has no usable rule");
    }
    if (onTrial && edition.resolveError.isEmpty()) {
      tryResolving(driver, edition);
    }
    String error = edition.resolveError;
    return error.isEmpty()
        ? newFailure(driver, edition)
        : Optional.of("does not resolve: " + error);
  }

  /** Finds out about an edition that no node has called for. */
  private void tryResolving(DriverBundle driver, Edition edition) {
    String unmet = Needs.unmet(shared.wiring(), driver.bundle);
    // Resolving during an update can fail that update, and the stop waits until any is over.
    if (!unmet.isEmpty()
        && bundles.rest(driver)
        && !shared.wiring().resolveBundles(List.of(driver.bundle))
        && edition.isCurrent()) {
      edition.resolveError = unmet;
    }
  }

  /** A failure on a node where the kept edition did not fail as well. */
  private Optional<String> newFailure(DriverBundle driver, Edition edition) {
    Map<String, String> failures = new TreeMap<>(edition.failures);
    field(driver, FAILED_ON).lines().forEach(failures::remove);
    return failures.entrySet().stream()
        .findFirst()
        .map(failure -> "failed on " + failure.getKey() + ": " + failure.getValue());
  }

  /** Records how the kept edition fares. One that has never done anything but fail is dropped. */
  private void noteFortunes(DriverBundle driver, Edition edition) {
    if (edition.attached) {
      ledger.set(TABLE, driver.row(), PROVEN, "true");
    }
    boolean fails = !edition.resolveError.isEmpty() || !edition.failures.isEmpty();
    if (fails && field(driver, PROVEN).isEmpty()) {
      ledger.set(TABLE, driver.row(), KEPT, "");
    } else if (edition.attached || !edition.failures.isEmpty()) {
      String nodes = String.join("\n", new TreeSet<>(edition.failures.keySet()));
      ledger.set(TABLE, driver.row(), FAILED_ON, nodes);
    }
  }

  private void keep(DriverBundle driver, Edition edition) {
    String row = driver.row();
    try (AtomicFile next = new AtomicFile(copy(row))) {
      try (OutputStream out = next.open()) {
        BundleContent.save(driver.bundle, out);
      }
      if (edition.isCurrent()) {
        record(row, edition, next);
      }
      shared.problems().clear("copy " + row);
    } catch (IOException failed) {
      if (edition.isCurrent()) {
        String line = "cannot keep a copy of " + edition.label() + " to roll back to: ";
        shared.problems().set("copy " + row, List.of(line + Words.reason(failed)));
      }
    }
  }

  private synchronized void record(String row, Edition edition, AtomicFile copy)
      throws IOException {
    copy.commit();
    ledger.set(TABLE, row, KEPT, edition.stamp);
    ledger.set(TABLE, row, VERSION, edition.version);
    ledger.set(TABLE, row, PROVEN, edition.attached ? "true" : "");
  }

  private boolean rollBack(DriverBundle driver, Edition edition, String fault) {
    String row = driver.row();
    String failure = Words.oneLine("version " + edition.version + " " + fault);
    String version = field(driver, VERSION);
    try {
      if (field(driver, PROVEN).isEmpty() && !wouldResolve(copy(row))) {
        ledger.set(TABLE, row, KEPT, "");
        return false;
      }
      BundleContent.update(driver.bundle, copy(row), () -> driver.edition().equals(edition));
      ledger.set(TABLE, row, KEPT, Edition.stampOf(driver.bundle));
      tell(row, edition, "rolled back to " + version + ", as " + failure);
      return true;
    } catch (IOException failed) {
      if (edition.isCurrent()) {
        // Once is enough: the same try would fail at every settle.
        ledger.set(TABLE, row, KEPT, "");
        tell(row, edition, failure + "; cannot go back to " + version + ": " + failed.getMessage());
      }
      return false;
    }
  }

  private boolean wouldResolve(Path jar) throws IOException {
    return Needs.unmet(shared.wiring(), BundleFile.read(jar).resource()).isEmpty();
  }

  private void tell(String row, Edition edition, String news) {
    ledger.set(TABLE, row, LAST_ROLLBACK, news);
    Problems.warn(edition.label() + ": " + news);
  }

  private String field(DriverBundle driver, String name) {
    return ledger.get(TABLE, driver.row(), name);
  }

  private Path copy(String row) {
    return shared.data().resolve("kept-" + row + ".jar");
  }
}
