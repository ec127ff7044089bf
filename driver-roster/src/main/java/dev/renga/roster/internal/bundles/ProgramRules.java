package dev.renga.roster.internal.bundles;

import dev.renga.driver.Driver;
import dev.renga.roster.Provider;
import dev.renga.roster.Registration;
import dev.renga.roster.Rule;
import dev.renga.roster.internal.match.CompiledRule;
import dev.renga.roster.internal.match.RuleSource;
import dev.renga.roster.internal.shared.Shared;
import dev.renga.spi.DriverSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;

/** The rules that bundles add through the roster's API. Thread-safe. */
public final class ProgramRules {
  private final Shared shared;
  private final Map<Long, Owner> owners = new HashMap<>();

  /** A bundle's rules by their keys in the catalog, each with any driver that came with it. */
  private record Owner(Map<Provider, Optional<Driver>> rules, Loans loans) {}

  public ProgramRules(Shared shared) {
    this.shared = shared;
  }

  public Registration add(Bundle bundle, Rule rule, @Nullable Driver driver) {
    if (driver != null && rule.driver().isEmpty()) {
      throw new IllegalArgumentException("a rule that comes with a driver must name it: " + rule);
    }
    long id = bundle.getBundleId();
    Provider key = Shared.newProvider(id, bundle.getVersion().toString());
    RuleSource source =
        new RuleSource(
            bundle.getSymbolicName() + " (bundle " + id + ") through the API",
            String.valueOf(bundle.getSymbolicName()),
            List.of(new CompiledRule(rule)),
            driver == null ? Optional.empty() : Optional.of(key),
            Optional.empty());
    List<Rule> affected;
    synchronized (this) {
      if ((bundle.getState() & (Bundle.STARTING | Bundle.ACTIVE)) == 0) {
        throw new IllegalStateException("bundle " + id + " cannot add a rule: it has stopped");
      }
      owners
          .computeIfAbsent(id, unused -> new Owner(new HashMap<>(), new Loans()))
          .rules()
          .put(key, Optional.ofNullable(driver));
      affected = shared.catalog().put(key, source);
    }
    shared.listeners().changed(affected);
    return () -> remove(key);
  }

  /** A lease on the driver of a provider, if that came with a rule that still stands. */
  public synchronized Optional<DriverSource.Lease> lend(Provider provider) {
    Owner owner = owners.get(provider.bundleId());
    return owner == null
        ? Optional.empty()
        : owner
            .rules()
            .getOrDefault(provider, Optional.empty())
            .map(driver -> owner.loans().lend(provider, driver, () -> {}));
  }

  /** Ends the rules of a bundle that is stopping, and waits for its drivers to be detached. */
  void end(Bundle bundle) {
    List<Rule> affected = new ArrayList<>();
    Set<Provider> lent = Set.of();
    synchronized (this) {
      Owner owner = owners.remove(bundle.getBundleId());
      if (owner != null) {
        owner.rules().keySet().forEach(key -> affected.addAll(shared.catalog().remove(key)));
        lent = owner.loans().revoke();
      }
    }
    shared.listeners().changed(affected);
    lent.forEach(shared.listeners()::evict);
  }

  private void remove(Provider key) {
    List<Rule> affected;
    synchronized (this) {
      Owner owner = owners.get(key.bundleId());
      if (owner != null) {
        owner.rules().remove(key);
      }
      affected = shared.catalog().remove(key);
    }
    shared.listeners().changed(affected);
  }
}
