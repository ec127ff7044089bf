package dev.renga.console.internal;

import dev.renga.driver.Driver;
import dev.renga.node.Attributes;
import dev.renga.roster.AddOnEdit;
import dev.renga.roster.AddOnInfo;
import dev.renga.roster.AddOns;
import dev.renga.roster.Candidate;
import dev.renga.roster.DriverInfo;
import dev.renga.roster.NearMiss;
import dev.renga.roster.Plan;
import dev.renga.roster.Provider;
import dev.renga.roster.Registration;
import dev.renga.roster.Roster;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * The rig's list of drivers behind the roster's interface, with what a test adds to its answers.
 */
final class ListRoster implements Roster {
  final List<NearMiss> nearMisses = new ArrayList<>();
  final List<String> problems = new ArrayList<>();
  final Map<String, List<String>> driverProblems = new HashMap<>();
  final Map<Path, Plan> jars = new HashMap<>();
  private final List<Rule> installed = new ArrayList<>();
  private final Set<String> disabled = new HashSet<>();
  private final Rig rig;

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

  ListRoster(Rig rig) {
    this.rig = rig;
  }

  @Override
  public List<Candidate> candidates(Attributes node) {
    return rig.drivers().candidates(node);
  }

  @Override
  public List<NearMiss> nearMisses(Attributes node) {
    return nearMisses;
  }

  @Override
  public List<DriverInfo> drivers() {
    List<DriverInfo> drivers = new ArrayList<>();
    for (Rule rule : installed) {
      String name = rule.driver().orElseThrow();
      // The rig numbers its drivers from 1 as they are added.
      long id = drivers.size() + 1L;
      boolean enabled = !disabled.contains(name);
      drivers.add(
          new Info(
              name,
              new Provider(id, "0.0.0", id),
              "demo." + name,
              "file:" + name + ".jar",
              "ACTIVE",
              enabled,
              enabled ? Optional.empty() : Optional.of("disabled"),
              List.of(rule),
              driverProblems.getOrDefault(name, List.of())));
    }
    return drivers;
  }

  @Override
  public List<String> problems() {
    return problems;
  }

  @Override
  public void setEnabled(String driver, boolean enabled) {
    if (drivers().stream().noneMatch(each -> each.name().equals(driver))) {
      throw new IllegalArgumentException("no driver " + driver);
    }
    if (enabled) {
      disabled.remove(driver);
    } else {
      disabled.add(driver);
    }
    rig.drivers().setEnabled(driver, enabled);
  }

  @Override
  public void holdOff(long bundleId) {
    throw new UnsupportedOperationException();
  }

  @Override
  public Registration add(Rule rule) {
    return rig.add(rule);
  }

  @Override
  public Registration add(Rule rule, Driver driver) {
    installed.add(rule);
    return rig.add(rule, driver);
  }

  @Override
  public AddOns addOns() {
    return new AddOns() {
      @Override
      public AddOnInfo read(Path jar, Place from) throws IOException {
        throw new NoSuchFileException(jar.toString());
      }

      @Override
      public Optional<AddOnInfo> installed(long bundleId) {
        return Optional.empty();
      }

      @Override
      public void edit(Path jar, Place to, Consumer<AddOnEdit> changes) throws IOException {
        throw new NoSuchFileException(jar.toString());
      }
    };
  }

  @Override
  public Plan plan(Path jar) throws IOException {
    return Optional.ofNullable(jars.get(jar))
        .orElseThrow(() -> new NoSuchFileException(jar.toString()));
  }
}
