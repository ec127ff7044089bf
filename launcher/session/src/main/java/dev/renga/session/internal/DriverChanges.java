package dev.renga.session.internal;

import dev.renga.roster.Roster;
import java.util.Optional;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;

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

  private <T> Optional<T> service(Class<T> type) {
    return Optional.ofNullable(context.getServiceReference(type)).map(context::getService);
  }
}
