package dev.renga.roster.internal.bundles;

import static dev.renga.roster.internal.bundles.DriverBundle.TABLE;

import dev.renga.roster.internal.content.BundleContent;
import dev.renga.roster.internal.content.BundleFile;
import dev.renga.roster.internal.content.Edition;
import dev.renga.roster.internal.content.Needs;
import dev.renga.roster.internal.files.AtomicFile;
import dev.renga.roster.internal.files.Ledger;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.shared.Problems;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.osgi.framework.Bundle;

/**
 * Keeps a copy of one edition of each driver bundle: the last that attached or, until one has, the
 * first not known to be broken. Any other edition is on trial, and is rolled back if it fails where
 * the kept one does not.
 */
public final class Rollbacks {
  /** The ledger's fields: the kept edition's stamp and version, and whether it ever attached. */
  private static final String KEPT = "kept";

  private static final String VERSION = "version";
  private static final String PROVEN = "proven";
  private static final String LAST_ROLLBACK = "last-rollback";

  private final Shared shared;
  private final Ledger ledger;
  private final DriverBundles bundles;

  /** By row, the nodes on which the kept edition has failed since the roster started. */
  private final Map<String, Set<String>> excused = new ConcurrentHashMap<>();

  /** By row, an edition that was rolled back for a failure that may prove not to be its own. */
  private final Map<String, Suspect> suspects = new HashMap<>();

  /** By row, the generation of bundles in which the kept copy was found not to resolve. */
  private final Map<String, Long> useless = new HashMap<>();

  /**
   * A change of content that the roster made.
   *
   * @param stamp that of the edition replaced
   * @param back true for a rollback, and false if it undid one
   */
  public record Move(Bundle bundle, String stamp, boolean back) {}

  private record Fault(String words, Optional<String> node) {}

  private record Suspect(String version, String node, Edition restored) {}

  public Rollbacks(Shared shared, DriverBundles bundles) {
    this.shared = shared;
    this.ledger = shared.ledger();
    this.bundles = bundles;
  }

  public Optional<String> lastRollback(DriverBundle driver) {
    return Optional.of(field(driver, LAST_ROLLBACK)).filter(line -> !line.isEmpty());
  }

  /** The editions that have attached somewhere. */
  public Set<Edition> attached() {
    Set<Edition> editions = new HashSet<>();
    bundles.all().forEach(driver -> editions.add(driver.edition()));
    editions.removeIf(edition -> !edition.attached);
    return editions;
  }

  /**
   * Judges every bundle. For the housekeeper alone.
   *
   * @param working what {@link #attached} gave while the manager had no retry pending
   */
  public List<Move> review(Set<Edition> working) throws IOException {
    List<Move> moves = new ArrayList<>();
    for (DriverBundle driver : bundles.all()) {
      Edition edition = driver.edition();
      boolean kept = field(driver, KEPT).equals(edition.stamp);
      boolean works = working.contains(edition);
      if (kept ? reviewKept(driver, edition, works) : reviewTrial(driver, edition, works)) {
        moves.add(new Move(driver.bundle, edition.stamp, !kept));
      }
    }
    for (String row : ledger.rows(TABLE)) {
      if (shared.context().getBundle(Long.parseLong(row)) == null) {
        Files.deleteIfExists(keptCopy(row));
        dismissSuspect(row);
        excused.remove(row);
        useless.remove(row);
        ledger.remove(TABLE, row);
      }
    }
    return moves;
  }

  /** The bundle is about to be updated, maybe before {@link #review} has seen it work. */
  void keepIfWorking(DriverBundle driver) {
    Edition edition = driver.edition();
    if (field(driver, KEPT).equals(edition.stamp)) {
      noteFortunes(driver, edition);
    } else if (edition.attached && newFailure(driver, edition).isEmpty()) {
      keep(driver, edition);
    }
    ledger.flush();
  }

  /** Returns whether a rollback was undone, because this edition fails in the same place. */
  private boolean reviewKept(DriverBundle driver, Edition edition, boolean works)
      throws IOException {
    String row = driver.row();
    noteFortunes(driver, edition);
    Suspect suspect = suspects.get(row);
    if (suspect == null) {
      return false;
    }
    boolean restored = suspect.restored().equals(edition);
    boolean cleared = restored && edition.failures.containsKey(suspect.node());
    if (restored && !cleared && !works) {
      return false;
    }
    try {
      if (cleared) {
        BundleContent.update(
            driver.bundle, suspectCopy(row), () -> driver.edition().equals(edition));
        String news = "back at %s, as %s fails on %s too";
        tell(row, edition, news.formatted(suspect.version(), edition.version, suspect.node()));
      }
      return cleared;
    } finally {
      dismissSuspect(row);
    }
  }

  /** Returns whether the edition was rolled back. */
  private boolean reviewTrial(DriverBundle driver, Edition edition, boolean works) {
    boolean hasCopy = !field(driver, KEPT).isEmpty();
    if (hasCopy && edition.resolveError.isEmpty()) {
      tryResolving(driver, edition);
    }
    Optional<Fault> fault = fault(driver, edition);
    if (fault.isPresent() && hasCopy) {
      return rollBack(driver, edition, fault.get());
    }
    if (works || (!hasCopy && fault.isEmpty() && edition.failures.isEmpty())) {
      keep(driver, edition);
    }
    return false;
  }

  private Optional<Fault> fault(DriverBundle driver, Edition edition) {
    if (edition.clauses.compiled().isEmpty()) {
      return Optional.of(new Fault("has no usable rule", Optional.empty()));
    }
    String error = edition.resolveError;
    return error.isEmpty()
        ? newFailure(driver, edition)
        : Optional.of(new Fault("does not resolve: " + error, Optional.empty()));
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

  private Optional<Fault> newFailure(DriverBundle driver, Edition edition) {
    TreeMap<String, String> failures = new TreeMap<>(edition.failures);
    failures.keySet().removeAll(excused.getOrDefault(driver.row(), Set.of()));
    return Optional.ofNullable(failures.firstEntry())
        .map(
            first ->
                new Fault(
                    "failed on " + first.getKey() + ": " + first.getValue(),
                    Optional.of(first.getKey())));
  }

  /** Records how the kept edition fares. One that has never done anything but fail is dropped. */
  private void noteFortunes(DriverBundle driver, Edition edition) {
    excused.put(driver.row(), Set.copyOf(edition.failures.keySet()));
    if (edition.attached) {
      ledger.set(TABLE, driver.row(), PROVEN, "true");
    } else if (field(driver, PROVEN).isEmpty()
        && !(edition.resolveError.isEmpty() && edition.failures.isEmpty())) {
      ledger.set(TABLE, driver.row(), KEPT, "");
    }
  }

  private void keep(DriverBundle driver, Edition edition) {
    String row = driver.row();
    try (AtomicFile next = new AtomicFile(keptCopy(row))) {
      BundleContent.save(driver.bundle, next);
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
    excused.put(row, Set.copyOf(edition.failures.keySet()));
  }

  private boolean rollBack(DriverBundle driver, Edition edition, Fault fault) {
    String row = driver.row();
    String failure = "version " + edition.version + " " + fault.words();
    String version = field(driver, VERSION);
    try (AtomicFile suspect = new AtomicFile(suspectCopy(row))) {
      if (!wouldResolve(row)) {
        return false;
      }
      if (fault.node().isPresent()) {
        BundleContent.save(driver.bundle, suspect);
        suspect.commit();
      }
      BundleContent.update(driver.bundle, keptCopy(row), () -> driver.edition().equals(edition));
      Edition restored = driver.edition();
      ledger.set(TABLE, row, KEPT, restored.stamp);
      fault.node().ifPresent(at -> suspects.put(row, new Suspect(edition.version, at, restored)));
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

  /** The libraries that the kept copy was built for may have gone since. */
  private boolean wouldResolve(String row) throws IOException {
    long generation = bundles.generation();
    if (useless.getOrDefault(row, -1L) != generation
        && Needs.unmet(shared.wiring(), BundleFile.read(keptCopy(row)).resource()).isEmpty()) {
      return true;
    }
    useless.put(row, generation);
    return false;
  }

  private void dismissSuspect(String row) throws IOException {
    suspects.remove(row);
    Files.deleteIfExists(suspectCopy(row));
  }

  private void tell(String row, Edition edition, String news) {
    ledger.set(TABLE, row, LAST_ROLLBACK, Words.oneLine(news));
    Problems.warn(edition.label() + ": " + news);
  }

  private String field(DriverBundle driver, String name) {
    return ledger.get(TABLE, driver.row(), name);
  }

  private Path keptCopy(String row) {
    return shared.data().resolve("kept-" + row + ".jar");
  }

  private Path suspectCopy(String row) {
    return shared.data().resolve("suspect-" + row + ".jar");
  }
}
