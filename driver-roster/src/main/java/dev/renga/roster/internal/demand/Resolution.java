package dev.renga.roster.internal.demand;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.roster.depot.StoredBundle;
import dev.renga.roster.internal.content.Needs;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.felix.utils.resource.RequirementImpl;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.namespace.IdentityNamespace;
import org.osgi.framework.wiring.BundleRevision;
import org.osgi.framework.wiring.BundleRevisions;
import org.osgi.resource.Capability;
import org.osgi.resource.Requirement;
import org.osgi.resource.Resource;
import org.osgi.resource.Wiring;
import org.osgi.service.resolver.HostedCapability;
import org.osgi.service.resolver.ResolutionException;
import org.osgi.service.resolver.ResolveContext;
import org.osgi.service.resolver.Resolver;

/** Asks the framework's resolver which stored bundles a stored driver needs. Changes nothing. */
final class Resolution extends ResolveContext {
  private final Shared shared;
  private final StoredBundle driver;
  private final Map<Resource, Wiring> wirings = new HashMap<>();

  /** The stored bundles that are not installed, the preferred first. */
  private final Map<Resource, StoredBundle> stored = new LinkedHashMap<>();

  /** Whether to offer stored providers even of what an installed bundle provides. */
  private boolean thorough;

  private @Nullable Requirement unmet;

  private Resolution(Shared shared, StoredBundle driver, List<StoredBundle> stock) {
    this.shared = shared;
    this.driver = driver;
    Set<String> taken = new HashSet<>();
    for (Bundle bundle : shared.context().getBundles()) {
      taken.add(bundle.getSymbolicName() + " " + bundle.getVersion());
      BundleRevisions all = bundle.adapt(BundleRevisions.class);
      for (BundleRevision revision : all == null ? List.<BundleRevision>of() : all.getRevisions()) {
        wirings.computeIfAbsent(revision, unused -> revision.getWiring());
      }
    }
    Comparator<StoredBundle> preference =
        Comparator.comparing((StoredBundle one) -> !one.equals(driver))
            .thenComparing(StoredBundle::version, Comparator.reverseOrder())
            .thenComparing(one -> !one.origin().equals(driver.origin()))
            .thenComparing(StoredBundle::symbolicName)
            .thenComparing(StoredBundle::origin);
    for (StoredBundle one : stock.stream().sorted(preference).toList()) {
      if (taken.add(one.symbolicName() + " " + one.version())) {
        stored.put(one.resource(), one);
      }
    }
  }

  /**
   * The bundles to install, with the driver last. None if it is installed already.
   *
   * @throws UnusableDeviceException if it needs what nothing provides
   */
  static List<StoredBundle> of(Shared shared, StoredBundle driver, List<StoredBundle> stock)
      throws IOException {
    if (installedTwin(shared.context(), driver).isPresent()) {
      return List.of();
    }
    ServiceReference<Resolver> service = shared.context().getServiceReference(Resolver.class);
    Resolver resolver = service == null ? null : shared.context().getService(service);
    if (service == null || resolver == null) {
      throw new UnusableDeviceException("fetching a driver needs an OSGi Resolver service");
    }
    try {
      return new Resolution(shared, driver, stock).solve(resolver);
    } finally {
      shared.context().ungetService(service);
    }
  }

  static Optional<Bundle> installedTwin(BundleContext context, StoredBundle stored) {
    for (Bundle bundle : context.getBundles()) {
      if (stored.symbolicName().equals(bundle.getSymbolicName())
          && stored.version().equals(bundle.getVersion())) {
        return Optional.of(bundle);
      }
    }
    return Optional.empty();
  }

  private List<StoredBundle> solve(Resolver resolver) throws UnusableDeviceException {
    try {
      Set<Resource> wired = resolver.resolve(this).keySet();
      List<StoredBundle> needed = new ArrayList<>();
      stored.forEach(
          (resource, one) -> {
            if (wired.contains(resource) && !one.equals(driver) && isBundle(resource)) {
              needed.add(one);
            }
          });
      needed.add(driver);
      return needed;
    } catch (ResolutionException | IllegalArgumentException failed) {
      if (!thorough) {
        thorough = true;
        unmet = null;
        return solve(resolver);
      }
      String why =
          Optional.ofNullable(unmet)
              .flatMap(requirement -> Needs.unmet(shared.wiring(), requirement))
              .orElse(Needs.resolverWords(failed));
      throw new UnusableDeviceException(
          Words.oneLine(
              driver.symbolicName() + " from " + driver.origin() + " is not fetched: " + why));
    }
  }

  @Override
  public Collection<Resource> getMandatoryResources() {
    return List.of(driver.resource());
  }

  @Override
  public List<Capability> findProviders(Requirement requirement) {
    RequirementImpl wanted = new RequirementImpl(requirement.getResource(), requirement);
    List<Capability> providers = new ArrayList<>(shared.wiring().findProviders(wanted));
    if (Needs.isMandatory(requirement) && (thorough || providers.isEmpty())) {
      int installed = providers.size();
      for (Resource resource : stored.keySet()) {
        for (Capability capability : resource.getCapabilities(requirement.getNamespace())) {
          if (wanted.matches(capability)) {
            // A bundle that imports what it exports needs no other for that.
            providers.add(
                resource.equals(requirement.getResource()) ? installed : providers.size(),
                capability);
          }
        }
      }
      // What a bundle lacks says more than what one variant of a multi-release jar does.
      if (providers.isEmpty() && (unmet == null || isBundle(requirement.getResource()))) {
        unmet = requirement;
      }
    }
    return providers;
  }

  @Override
  public int insertHostedCapability(List<Capability> capabilities, HostedCapability hosted) {
    capabilities.add(hosted);
    return capabilities.size() - 1;
  }

  @Override
  public boolean isEffective(Requirement requirement) {
    return Needs.isEffective(requirement);
  }

  @Override
  public Map<Resource, Wiring> getWirings() {
    return wirings;
  }

  private static boolean isBundle(Resource resource) {
    for (Capability identity : resource.getCapabilities(IdentityNamespace.IDENTITY_NAMESPACE)) {
      Object type = identity.getAttributes().get(IdentityNamespace.CAPABILITY_TYPE_ATTRIBUTE);
      if (type != null
          && !type.equals(IdentityNamespace.TYPE_BUNDLE)
          && !type.equals(IdentityNamespace.TYPE_FRAGMENT)) {
        return false;
      }
    }
    return true;
  }
}
