package dev.renga.roster.internal;

import dev.renga.driver.Driver;
import dev.renga.node.Attributes;
import dev.renga.roster.AddOns;
import dev.renga.roster.Candidate;
import dev.renga.roster.DriverInfo;
import dev.renga.roster.NearMiss;
import dev.renga.roster.Plan;
import dev.renga.roster.Provider;
import dev.renga.roster.Registration;
import dev.renga.roster.Roster;
import dev.renga.roster.Rule;
import dev.renga.roster.internal.addon.AddOnFiles;
import dev.renga.roster.internal.bundles.DriverBundle;
import dev.renga.roster.internal.bundles.Rollbacks;
import dev.renga.roster.internal.content.Edition;
import dev.renga.roster.internal.match.Catalog;
import dev.renga.roster.internal.match.CompiledRule;
import dev.renga.roster.internal.match.RuleSource;
import dev.renga.roster.internal.settings.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.osgi.framework.Bundle;
import org.osgi.framework.Version;

/** The roster as one bundle sees it: the rules added through it belong to that bundle. */
record CallersRoster(Bundle caller, BundleDriverSource source, Rollbacks rollbacks)
    implements Roster {
  private record Info(
      String name,
      Provider provider,
      String symbolicName,
      String location,
      String bundleState,
      boolean isEnabled,
      Optional<String> obstacle,
      List<Rule> rules,
      List<String> problems)
      implements DriverInfo {}

  @Override
  public List<Candidate> candidates(Attributes node) {
    return source.shared().catalog().candidates(node);
  }

  @Override
  public List<NearMiss> nearMisses(Attributes node) {
    return source.shared().catalog().nearMisses(node);
  }

  @Override
  public List<DriverInfo> drivers() {
    List<DriverInfo> drivers = new ArrayList<>();
    source.bundles().all().forEach(driver -> describe(driver, drivers));
    drivers.sort(
        Comparator.comparing(DriverInfo::name)
            .thenComparing(
                info -> Version.parseVersion(info.provider().version()), Comparator.reverseOrder())
            .thenComparing(DriverInfo::symbolicName));
    return List.copyOf(drivers);
  }

  @Override
  public List<String> problems() {
    return source.upkeep().problems();
  }

  @Override
  public void setEnabled(String driver, boolean enabled) throws IOException {
    Catalog catalog = source.shared().catalog();
    if (!catalog.has(driver) && !catalog.disabled().contains(driver)) {
      Set<String> known = catalog.drivers();
      known.addAll(catalog.disabled());
      throw new IllegalArgumentException(Settings.unknownDriver(driver, known));
    }
    source.upkeep().setEnabled(driver, enabled);
  }

  @Override
  public void holdOff(long bundleId) {
    source.bundles().get(bundleId).ifPresent(driver -> driver.hold(true));
  }

  @Override
  public Registration add(Rule rule) {
    return source.programs().add(caller, rule, null);
  }

  @Override
  public Registration add(Rule rule, Driver driver) {
    return source.programs().add(caller, rule, driver);
  }

  @Override
  public Plan plan(Path jar) throws IOException {
    return JarPlan.of(source.shared(), jar);
  }

  @Override
  public AddOns addOns() {
    return new AddOnFiles(source.shared().context());
  }

  private void describe(DriverBundle driver, List<DriverInfo> into) {
    RuleSource rules = driver.source();
    Edition edition = driver.edition();
    List<String> problems = new ArrayList<>(edition.problems);
    Optional.of(edition.resolveError).filter(error -> !error.isEmpty()).ifPresent(problems::add);
    rollbacks.lastRollback(driver).ifPresent(problems::add);
    problems.addAll(source.upkeep().stored().problemsOf(driver.bundle));
    Map<String, List<Rule>> byName =
        rules.rules().stream()
            .map(CompiledRule::rule)
            .collect(Collectors.groupingBy(rule -> rule.driver().orElseThrow()));
    byName.forEach(
        (name, own) ->
            into.add(
                new Info(
                    name,
                    rules.provider().orElseThrow(),
                    rules.name(),
                    driver.bundle.getLocation(),
                    stateOf(driver.bundle),
                    !source.shared().catalog().disabled().contains(name),
                    source.shared().catalog().obstacle(name, rules),
                    List.copyOf(own),
                    List.copyOf(problems))));
  }

  private static String stateOf(Bundle bundle) {
    return switch (bundle.getState()) {
      case Bundle.INSTALLED -> "INSTALLED";
      case Bundle.RESOLVED -> "RESOLVED";
      case Bundle.STARTING -> "STARTING";
      case Bundle.ACTIVE -> "ACTIVE";
      case Bundle.STOPPING -> "STOPPING";
      default -> "UNINSTALLED";
    };
  }
}
