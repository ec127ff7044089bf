package dev.renga.roster.internal;

import dev.renga.node.Attributes;
import dev.renga.roster.Candidate;
import dev.renga.roster.Provider;
import dev.renga.roster.Registration;
import dev.renga.roster.internal.bundles.DriverBundle;
import dev.renga.roster.internal.bundles.DriverBundles;
import dev.renga.roster.internal.bundles.Loader;
import dev.renga.roster.internal.bundles.ProgramRules;
import dev.renga.roster.internal.content.Edition;
import dev.renga.roster.internal.demand.StoredDrivers;
import dev.renga.roster.internal.match.RuleSource;
import dev.renga.roster.internal.shared.Problems;
import dev.renga.roster.internal.shared.Shared;
import dev.renga.spi.DriverSource;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** The service that the device manager uses. */
record BundleDriverSource(
    Shared shared, DriverBundles bundles, ProgramRules programs, Upkeep upkeep)
    implements DriverSource {
  @Override
  public List<Candidate> candidates(Attributes node) {
    upkeep.saw(node);
    return StoredDrivers.withTimeToFetch(shared.catalog().candidates(node));
  }

  @Override
  public Lease load(Candidate candidate) throws IOException {
    Provider provider =
        candidate
            .provider()
            .orElseThrow(() -> new IllegalArgumentException("no code to load: " + candidate));
    if (provider.bundleId() == RuleSource.NO_BUNDLE) {
      upkeep.stored().fetch(provider);
      // The manager hears this only if the installed bundle has not taken the candidate's place.
      throw new IOException(
          "the installed bundle of that name and version has no driver "
              + candidate.driver().orElseThrow());
    }
    Optional<Lease> given = programs.lend(provider);
    if (given.isPresent()) {
      return given.get();
    }
    DriverBundle driver =
        bundles.get(provider.bundleId()).orElseThrow(() -> Loader.outOfDate(candidate));
    return new Loader(shared, bundles, driver, candidate).load();
  }

  @Override
  public void attached(Candidate candidate, String nodePath) {
    editionOf(candidate)
        .ifPresent(
            edition -> {
              edition.failures.remove(nodePath);
              edition.attached = true;
            });
  }

  @Override
  public void gaveUp(Candidate candidate, String nodePath, String reason) {
    // A failure to resolve is on record already, and must not outlive its cause.
    editionOf(candidate)
        .filter(edition -> edition.resolveError.isEmpty())
        .ifPresent(edition -> edition.failures.put(nodePath, reason));
  }

  @Override
  public void settle(boolean rescan) throws InterruptedException {
    try {
      upkeep.settle(rescan);
    } catch (IOException failed) {
      if (Thread.interrupted()) {
        throw new InterruptedException(failed.getMessage());
      }
      Problems.note("the roster could not settle", failed);
    }
  }

  @Override
  public Registration listen(Listener listener) {
    return shared.listeners().add(listener);
  }

  private Optional<Edition> editionOf(Candidate candidate) {
    return candidate
        .provider()
        .flatMap(one -> bundles.get(one.bundleId()).flatMap(driver -> driver.editionOf(one)));
  }
}
