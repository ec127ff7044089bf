package dev.renga.roster.internal.bundles;

import dev.renga.driver.Driver;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.roster.Candidate;
import dev.renga.roster.internal.content.Edition;
import dev.renga.roster.internal.content.Needs;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.shared.Housekeeper;
import dev.renga.roster.internal.shared.Problems;
import dev.renga.roster.internal.shared.Shared;
import dev.renga.spi.DriverSource;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleException;
import org.osgi.framework.ServiceReference;

/**
 * One load of a driver from its bundle. Its errors carry text and no cause, since a stack trace
 * would keep the bundle's classes alive for as long as the error is on record.
 */
public final class Loader {
  private static final int PAUSE_MILLIS = 20;

  /**
   * How many unexplained failures to start are put down to bad luck. Felix fails a start to break a
   * deadlock with a refresh, and reports it as it would a conflict of {@code uses} constraints.
   */
  private static final int DOUBTS = 5;

  private final Shared shared;
  private final DriverBundles bundles;
  private final DriverBundle driver;
  private final Candidate candidate;
  private final String name;
  private int doubts;

  public Loader(Shared shared, DriverBundles bundles, DriverBundle driver, Candidate candidate) {
    this.shared = shared;
    this.bundles = bundles;
    this.driver = driver;
    this.candidate = candidate;
    this.name = candidate.driver().orElseThrow();
  }

  public static IOException outOfDate(Candidate candidate) {
    return new IOException(
        candidate.driver().orElse("the rule") + " has been replaced, stopped or removed");
  }

  public DriverSource.Lease load() throws IOException {
    bundles.gate.pass();
    try {
      if (!driver.beginLoad()) {
        throw cannotStart("its bundle hangs in stopping");
      }
      try {
        return loadUndisturbed();
      } finally {
        driver.endLoad();
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while starting " + name);
    }
  }

  /** Tries until no update, refresh or stop gets in between starting and lending. */
  private DriverSource.Lease loadUndisturbed() throws IOException, InterruptedException {
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(Housekeeper.FRAMEWORK_SECONDS);
    do {
      if (start(current())) {
        long ticket = driver.awaitAnnounced();
        current();
        Optional<DriverSource.Lease> lease = lease(ticket);
        if (lease.isPresent()) {
          return lease.get();
        }
      }
    } while (System.nanoTime() - deadline < 0);
    throw cannotStart("its bundle does not stay started");
  }

  /** The candidate's edition, if the catalog would still give it as usable. */
  private Edition current() throws IOException {
    Optional<Edition> edition = driver.editionOf(candidate.provider().orElseThrow());
    if (edition.isEmpty() || shared.catalog().obstacle(name, driver.source()).isPresent()) {
      throw outOfDate(candidate);
    }
    return edition.get();
  }

  /** Returns false if it is worth trying again at once. */
  private boolean start(Edition edition) throws IOException, InterruptedException {
    // Starting waits for the framework's global lock, so a running bundle is spared it.
    if (driver.bundle.getState() == Bundle.ACTIVE) {
      return true;
    }
    long generation = bundles.generation();
    try {
      DriverBundles.start(driver.bundle);
      edition.resolveError = "";
      return true;
    } catch (BundleException | IllegalStateException failed) {
      current();
      int type = failed instanceof BundleException typed ? typed.getType() : 0;
      if (type == BundleException.RESOLVE_ERROR) {
        return unresolved(edition, generation, failed);
      }
      if (type == BundleException.START_TRANSIENT_ERROR
          && shared.framework().getState() == Bundle.STARTING) {
        // The framework has yet to reach the bundle's start level, and tells nobody when it does.
        Thread.sleep(PAUSE_MILLIS);
        return false;
      }
      if (type != BundleException.ACTIVATOR_ERROR && inDoubt()) {
        return false;
      }
      Problems.note(name + " cannot start", failed);
      String reason = Words.reason(failed);
      throw cannotStart(
          type == BundleException.ACTIVATOR_ERROR ? "its activator failed: " + reason : reason);
    }
  }

  private boolean unresolved(Edition edition, long generation, Exception failed)
      throws UnusableDeviceException {
    String unmet = Needs.unmet(shared.wiring(), driver.bundle);
    if (unmet.isEmpty() && inDoubt()) {
      return false;
    }
    String error = unmet.isEmpty() ? Needs.resolverWords(failed) : unmet;
    // Noted before the check, so that a bundle which arrives now is seen by one side or the other.
    edition.resolveError = error;
    if (generation != bundles.generation()) {
      return false;
    }
    Problems.note(name + " does not resolve: " + failed.getMessage());
    throw new UnusableDeviceException(name + " cannot start: " + error);
  }

  private boolean inDoubt() {
    return ++doubts <= DOUBTS && !Thread.currentThread().isInterrupted();
  }

  private Optional<DriverSource.Lease> lease(long ticket) throws IOException {
    DriverServices services = new DriverServices(shared.context(), driver.bundle);
    try {
      ServiceReference<?> reference = services.find(candidate.rule());
      Driver service = services.get(reference);
      Runnable release = () -> services.unget(reference);
      Optional<DriverSource.Lease> lease = driver.lend(ticket, service, release);
      if (lease.isEmpty()) {
        release.run();
      }
      return lease;
    } catch (IOException missing) {
      if (driver.isUnbroken(ticket)) {
        throw cannotStart(String.valueOf(missing.getMessage()));
      }
      return Optional.empty();
    }
  }

  private IOException cannotStart(String reason) {
    return new IOException(name + " cannot start: " + reason);
  }
}
