package dev.renga.roster.internal.settings;

import dev.renga.node.Attributes;
import dev.renga.roster.Roster;
import dev.renga.roster.Rule;
import dev.renga.roster.internal.config.BadSetting;
import dev.renga.roster.internal.config.ConfigName;
import dev.renga.roster.internal.config.Keys;
import dev.renga.roster.internal.match.CompiledRule;
import dev.renga.roster.internal.match.RuleSource;
import dev.renga.roster.internal.match.Spellings;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Dictionary;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;

/** Carries what Config Admin holds for the roster into the catalog. For the housekeeper alone. */
public final class Settings {
  private static final String OURS =
      "(|(service.pid=" + Roster.PID + ")(service.factoryPid=" + Roster.RULE_FACTORY_PID + "))";

  /** The location of a configuration that any bundle may read. */
  private static final String ANYWHERE = "?";

  private final Shared shared;
  private final ConfigurationAdmin admin;

  /** The last good rule of each PID. */
  private final Map<String, Rule> rules = new TreeMap<>();

  /** What has been said of unknown drivers, by PID and name. */
  private Map<String, String> unknownNames = Map.of();

  private final Spellings spellings = new Spellings();

  public Settings(Shared shared, ConfigurationAdmin admin) {
    this.shared = shared;
    this.admin = admin;
  }

  /** Reads the configurations now, rather than waiting for their delivery. */
  public void read() throws IOException {
    Map<String, Map<String, Object>> all = list(OURS);
    List<Rule> affected = new ArrayList<>();
    List<String> problems = new ArrayList<>();
    all.putIfAbsent(Roster.PID, Map.of());
    for (Map.Entry<String, Map<String, Object>> one : all.entrySet()) {
      try {
        affected.addAll(
            one.getKey().equals(Roster.PID)
                ? shared.catalog().disable(Keys.disabled(one.getValue()))
                : put(one.getKey(), Keys.rule(one.getValue())));
      } catch (BadSetting bad) {
        problems.add("configuration " + one.getKey() + " is not applied: " + bad.getMessage());
      }
    }
    for (String pid : List.copyOf(rules.keySet())) {
      if (!all.containsKey(pid)) {
        rules.remove(pid);
        affected.addAll(shared.catalog().remove(pid));
      }
    }
    shared.listeners().changed(affected);
    shared.problems().set("configuration", problems);
  }

  /** Notes a node that the manager has asked about. Any thread may call it. */
  public void saw(Attributes node) {
    spellings.note(node);
  }

  /** Reports the names that no installed driver has, and values in the wrong letter case. */
  public void checkNames() {
    Map<String, Set<String>> named = new TreeMap<>();
    named.put(Roster.PID, shared.catalog().disabled());
    rules.forEach((pid, rule) -> rule.driver().ifPresent(name -> named.put(pid, Set.of(name))));
    Map<String, String> lines = new TreeMap<>();
    named.forEach(
        (pid, names) -> {
          for (String name : names) {
            if (!shared.catalog().has(name)) {
              // Worded once, lest each driver that arrives change the hint and repeat the warning.
              String key = pid + " " + name;
              String said = unknownNames.get(key);
              lines.put(
                  key,
                  said != null
                      ? said
                      : "configuration "
                          + pid
                          + ": "
                          + unknownDriver(name, shared.catalog().drivers()));
            }
          }
        });
    unknownNames = lines;
    shared.problems().set("configuration names", List.copyOf(lines.values()));
    List<String> slips = new ArrayList<>();
    rules.forEach(
        (pid, rule) ->
            spellings
                .slipsIn(rule)
                .forEach(slip -> slips.add("configuration " + pid + ": " + slip)));
    shared.problems().set("configuration values", slips);
  }

  public static String unknownDriver(String name, Set<String> known) {
    return "no driver " + Words.quote(name) + " is installed" + Words.hint(name, known);
  }

  /** Stores the list of disabled drivers, beside whatever else the configuration holds. */
  public void storeDisabled(Set<String> drivers) throws IOException {
    Map<String, Object> properties = new HashMap<>(list(OURS).getOrDefault(Roster.PID, Map.of()));
    properties.keySet().removeIf(Keys.DISABLED::equalsIgnoreCase);
    properties.put(Keys.DISABLED, drivers.toArray(new String[0]));
    store(new ConfigName(Roster.PID, ""), properties);
  }

  /** Creates or replaces any configuration. */
  void store(ConfigName name, Map<String, Object> properties) throws IOException {
    Configuration configuration =
        name.instance().isEmpty()
            ? admin.getConfiguration(name.base(), ANYWHERE)
            : admin.getFactoryConfiguration(name.base(), name.instance(), ANYWHERE);
    configuration.update(FrameworkUtil.asDictionary(properties));
  }

  boolean exists(String pid) throws IOException {
    return !find(byPid(pid)).isEmpty();
  }

  /** Whether there is a configuration with this PID, or of this factory. */
  public boolean existsUnder(String pid) throws IOException {
    String own = byPid(pid);
    return !find("(|" + own + own.replace("(service.pid=", "(service.factoryPid=") + ")").isEmpty();
  }

  void delete(String pid) throws IOException {
    for (Configuration configuration : find(byPid(pid))) {
      configuration.delete();
    }
  }

  private List<Rule> put(String pid, CompiledRule rule) {
    return rule.rule().equals(rules.put(pid, rule.rule()))
        ? List.of()
        : shared.catalog().put(pid, RuleSource.of("configuration " + pid, rule));
  }

  private Map<String, Map<String, Object>> list(String filter) throws IOException {
    Map<String, Map<String, Object>> all = new TreeMap<>();
    for (Configuration configuration : find(filter)) {
      try {
        Dictionary<String, Object> properties = configuration.getProperties();
        Map<String, Object> copy = new HashMap<>();
        for (String key : Collections.list(properties.keys())) {
          copy.put(key, properties.get(key));
        }
        all.put(configuration.getPid(), copy);
      } catch (IllegalStateException deleted) {
        // It has gone since it was listed, and the event for that is on its way.
      }
    }
    return all;
  }

  private List<Configuration> find(String filter) throws IOException {
    try {
      Configuration[] found = admin.listConfigurations(filter);
      return found == null ? List.of() : List.of(found);
    } catch (InvalidSyntaxException impossible) {
      throw new IllegalArgumentException(filter, impossible);
    }
  }

  private static String byPid(String pid) {
    return "(service.pid=" + pid.replaceAll("[\\\\*()]", "\\\\$0") + ")";
  }
}
