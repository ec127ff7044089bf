package dev.renga.roster.internal.config;

import dev.renga.roster.Rule;
import dev.renga.roster.internal.match.Clause;
import dev.renga.roster.internal.match.CompiledRule;
import dev.renga.roster.internal.match.Words;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** What the keys of the roster's two configurations mean. */
public final class Keys {
  /** The key that lists the drivers that are switched off. */
  public static final String DISABLED = "disabled";

  /** The score of a configured rule that states none, which beats a manifest's. */
  public static final int RULE_SCORE = 1000;

  private static final String MATCH = "match.";

  /** How the keys start that Config Admin and its agents add for themselves. */
  private static final List<String> BOOKKEEPING = List.of("service.", "felix.", "org.", ".", ":");

  private Keys() {}

  /** The drivers that {@code renga.roster} switches off. */
  public static Set<String> disabled(Map<String, Object> properties) throws BadSetting {
    Map<String, Object> settings = settings(properties);
    Object value = settings.get(DISABLED);
    if (value == null && !settings.isEmpty()) {
      // A slip in the only key there is must not switch every driver on.
      String key = settings.keySet().iterator().next();
      throw new BadSetting(key, unknown(key, List.of(DISABLED)));
    }
    Set<String> names = new TreeSet<>();
    for (Object item : value == null ? List.of() : Clause.items(value)) {
      for (String piece : item.toString().split("[,;\\s]+", -1)) {
        String name = Setting.unquote(piece);
        if (!name.isEmpty()) {
          forDriver(DISABLED, name);
          names.add(name);
        }
      }
    }
    return names;
  }

  /**
   * Checks the values of the described keys, and turns those keys from lower case to their own.
   *
   * @return a complaint for each key that is not known
   */
  public static Map<String, String> conform(
      Map<String, Object> properties, List<KeyDescription> described) throws BadSetting {
    Map<String, String> complaints = new TreeMap<>();
    for (Map.Entry<String, Object> setting : settings(properties).entrySet()) {
      String key = setting.getKey();
      Optional<KeyDescription> known =
          described.stream().filter(one -> one.key().equalsIgnoreCase(key)).findFirst();
      if (known.isPresent()) {
        known.get().check(setting.getValue());
        properties.remove(key);
        properties.put(known.get().key(), setting.getValue());
      } else {
        complaints.put(key, unknown(key, described.stream().map(KeyDescription::key).toList()));
      }
    }
    return complaints;
  }

  /**
   * The rule of a {@code renga.roster.rule}. An unknown key refuses it: without the condition or
   * the driver that was meant, it would take nodes from their drivers.
   */
  public static CompiledRule rule(Map<String, Object> properties) throws BadSetting {
    Map<String, Object> settings = settings(properties);
    String key = Clause.DRIVER;
    try {
      Object driver = settings.remove(key);
      String name = driver == null ? "" : Clause.text(key, driver);
      Rule rule = (name.isEmpty() ? Rule.leaveEmpty() : forDriver(key, name)).withScore(RULE_SCORE);
      for (Map.Entry<String, Object> setting : settings.entrySet()) {
        key = setting.getKey();
        rule = with(rule, key, setting.getValue());
      }
      if (rule.conditions().isEmpty()) {
        throw new BadSetting("", "a rule needs a 'match.' key, such as 'match.bus = virtio'");
      }
      key = Clause.FILTER;
      return new CompiledRule(rule);
    } catch (IllegalArgumentException bad) {
      throw new BadSetting(key, String.valueOf(bad.getMessage()));
    }
  }

  private static Rule with(Rule rule, String key, Object value) {
    if (Clause.isOwn(key)) {
      return Clause.withOwn(rule, key, value);
    }
    if (!key.startsWith(MATCH) || key.equals(MATCH)) {
      List<String> known = new ArrayList<>(List.of(Clause.DRIVER, Clause.SCORE, Clause.FILTER));
      boolean slip = known.stream().anyMatch(other -> Words.distance(key, other) <= 2);
      String attribute = key.replaceFirst("^m[a-z]{2,5}[._-]", "");
      throw new IllegalArgumentException(
          unknown(key, slip ? known : List.of(MATCH + (attribute.isEmpty() ? "bus" : attribute))));
    }
    if (value instanceof String text && text.isBlank()) {
      throw new IllegalArgumentException(key + " has no value");
    }
    return rule.where(Clause.condition(key.substring(MATCH.length()), value));
  }

  private static Rule forDriver(String key, String name) throws BadSetting {
    try {
      return Rule.forDriver(name);
    } catch (IllegalArgumentException bad) {
      throw new BadSetting(key, Words.quote(name) + " cannot be a driver's name");
    }
  }

  private static String unknown(String key, Collection<String> known) {
    return "unknown key " + Words.quote(key) + Words.hint(key, known);
  }

  private static Map<String, Object> settings(Map<String, Object> properties) {
    Map<String, Object> settings = new TreeMap<>();
    properties.forEach((key, value) -> settings.put(key.toLowerCase(Locale.ROOT), value));
    settings.keySet().removeIf(key -> BOOKKEEPING.stream().anyMatch(key::startsWith));
    return settings;
  }
}
