package dev.renga.roster.internal.shared;

import dev.renga.roster.Provider;
import dev.renga.roster.internal.files.Ledger;
import dev.renga.roster.internal.match.Catalog;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.wiring.FrameworkWiring;

/**
 * What the parts of the roster have in common.
 *
 * @param data the roster's own folder in the framework's cache
 */
public record Shared(
    BundleContext context,
    Path data,
    Catalog catalog,
    Listeners listeners,
    Problems problems,
    Ledger ledger,
    Housekeeper housekeeper) {
  private static final AtomicLong SERIALS = new AtomicLong();

  /** A provider with a serial that no other has. */
  public static Provider newProvider(long bundleId, String version) {
    return new Provider(bundleId, version, SERIALS.incrementAndGet());
  }

  public Bundle framework() {
    return context.getBundle(Constants.SYSTEM_BUNDLE_ID);
  }

  public FrameworkWiring wiring() {
    return framework().adapt(FrameworkWiring.class);
  }
}
