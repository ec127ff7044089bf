package dev.renga.roster.internal.bundles;

import dev.renga.driver.Driver;
import dev.renga.roster.internal.shared.Problems;
import dev.renga.roster.internal.shared.Shared;
import java.util.Collection;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.BundleException;
import org.osgi.framework.BundleListener;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkEvent;
import org.osgi.framework.FrameworkListener;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceEvent;
import org.osgi.framework.ServiceListener;
import org.osgi.framework.ServiceRegistration;
import org.osgi.framework.hooks.bundle.EventHook;

/**
 * Follows the life of bundles. It is an event hook because hooks run before every listener, SCR
 * among them: so a driver is detached while its component still works.
 */
public final class BundleEvents
    implements EventHook, BundleListener, FrameworkListener, ServiceListener {
  private final Shared shared;
  private final DriverBundles bundles;
  private final ProgramRules programs;
  private final Rollbacks rollbacks;

  public BundleEvents(
      Shared shared, DriverBundles bundles, ProgramRules programs, Rollbacks rollbacks) {
    this.shared = shared;
    this.bundles = bundles;
    this.programs = programs;
    this.rollbacks = rollbacks;
  }

  /** Starts listening, and reads the bundles already there. Returns what ends the listening. */
  public Runnable open() throws InvalidSyntaxException {
    BundleContext context = shared.context();
    context.addBundleListener(this);
    context.addFrameworkListener(this);
    context.addServiceListener(this, "(objectClass=" + Driver.class.getName() + ")");
    ServiceRegistration<EventHook> hook = context.registerService(EventHook.class, this, null);
    for (Bundle bundle : context.getBundles()) {
      bundles.read(bundle, false);
    }
    return () -> {
      hook.unregister();
      context.removeServiceListener(this);
      context.removeFrameworkListener(this);
      context.removeBundleListener(this);
    };
  }

  @Override
  public void event(BundleEvent event, Collection<BundleContext> contexts) {
    Bundle bundle = event.getBundle();
    if (bundle.getBundleId() == Constants.SYSTEM_BUNDLE_ID) {
      return;
    }
    switch (event.getType()) {
      case BundleEvent.INSTALLED, BundleEvent.UPDATED, BundleEvent.UNINSTALLED -> {
        bundles.read(bundle, event.getType() == BundleEvent.UPDATED);
        bundles.reconsider();
      }
      case BundleEvent.STOPPING -> programs.end(bundle);
      default -> {}
    }
    bundles.get(bundle.getBundleId()).ifPresent(driver -> follow(driver, event));
  }

  private void follow(DriverBundle driver, BundleEvent event) {
    boolean own = DriverBundles.isOwnMove(driver.bundle);
    switch (event.getType()) {
      case BundleEvent.STARTING -> {
        driver.announcing(event);
        driver.replacing(false);
      }
      case BundleEvent.STARTED -> {
        driver.announcing(event);
        if (!own) {
          startedByOther(driver);
        }
      }
      case BundleEvent.STOPPING -> {
        driver.announcing(null);
        if (!own) {
          stoppingByOther(driver, Cause.current());
        }
        driver.evict();
      }
      case BundleEvent.RESOLVED -> {
        if (!own) {
          driver.retry(driver.edition());
        }
      }
      case BundleEvent.STOPPED -> unmark(driver);
      case BundleEvent.UPDATED -> driver.replacing(false);
      default -> {}
    }
  }

  private void startedByOther(DriverBundle driver) {
    if (Cause.current() == Cause.START) {
      driver.hold(false);
    }
    // If no node wants the driver, the manager still settles, and the bundle is stopped again.
    shared.listeners().changed(driver.edition().clauses.rules());
  }

  private void stoppingByOther(DriverBundle driver, Cause cause) {
    switch (cause) {
      case STOP -> driver.hold(true);
      case UNINSTALL -> bundles.forget(driver.bundle);
      case UPDATE -> {
        rollbacks.keepIfWorking(driver);
        driver.replacing(true);
      }
      case REFRESH -> driver.replacing(true);
      case START, FRAMEWORK -> {}
    }
  }

  /** Only a stop clears the mark that a user's {@code start} leaves, and now it costs nothing. */
  private static void unmark(DriverBundle driver) {
    if (driver.isMarked() && Cause.current() != Cause.START) {
      try {
        DriverBundles.stop(driver.bundle);
      } catch (BundleException failed) {
        Problems.note("cannot clear the start mark of " + driver.edition().label(), failed);
      }
    }
  }

  /** Delivered after the synchronous listeners have run, and so after SCR. */
  @Override
  public void bundleChanged(BundleEvent event) {
    bundles.get(event.getBundle().getBundleId()).ifPresent(driver -> driver.announced(event));
  }

  /** A bundle that a refresh left unresolved has no event of its own to end the wait for it. */
  @Override
  public void frameworkEvent(FrameworkEvent event) {
    if (event.getType() == FrameworkEvent.ERROR && event.getBundle() != null) {
      bundles.get(event.getBundle().getBundleId()).ifPresent(driver -> driver.replacing(false));
    }
  }

  /** A component can go while its bundle runs on, as when it is configured anew. */
  @Override
  public void serviceChanged(ServiceEvent event) {
    Bundle bundle = event.getServiceReference().getBundle();
    if (event.getType() == ServiceEvent.UNREGISTERING && bundle != null) {
      bundles.get(bundle.getBundleId()).ifPresent(DriverBundle::evict);
    }
  }
}
