package dev.renga.roster.internal.addon;

import static java.util.function.Predicate.not;

import dev.renga.driver.Match;
import dev.renga.node.Attributes;
import dev.renga.node.Value;
import dev.renga.roster.Condition;
import dev.renga.roster.Rule;
import dev.renga.roster.internal.match.Clause;
import dev.renga.roster.internal.match.CompiledRule;
import dev.renga.roster.internal.match.Words;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.apache.felix.utils.resource.ResourceBuilder;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.resource.Capability;
import org.osgi.resource.Resource;

/** Rules as text. They are edited as text, so that those which are not touched stay as written. */
final class ClauseText {
  private static final String PREFIX = Match.NAMESPACE + ";";
  private static final Pattern NEXT_RULE =
      Pattern.compile("[\\r\\n]+|,\\s*(?=" + Pattern.quote(Match.NAMESPACE) + "\\s*;)");

  private ClauseText() {}

  /** Splits at a character, outside quotes. Blank parts are left out. */
  static List<String> split(String text, char separator) {
    List<String> parts = new ArrayList<>();
    boolean quoted = false;
    boolean escaped = false;
    int start = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == separator && !quoted) {
        parts.add(text.substring(start, i).strip());
        start = i + 1;
      }
      quoted ^= c == '"' && !escaped;
      escaped = c == '\\' && !escaped;
    }
    parts.add(text.substring(start).strip());
    parts.removeIf(String::isEmpty);
    return parts;
  }

  static boolean isRule(String clause) {
    return clause.split(";", 2)[0].strip().equals(Match.NAMESPACE);
  }

  /** The clauses of a text with one on each line, or with commas between them as in a manifest. */
  static List<String> lines(String text) {
    return NEXT_RULE.splitAsStream(text).map(String::strip).filter(not(String::isEmpty)).toList();
  }

  /** A clause for a manifest, from one that may lack the namespace and the quotes. */
  static String normal(String typed) {
    StringBuilder clause = new StringBuilder(Match.NAMESPACE);
    for (String part : split(typed.replaceFirst(",\\s*$", ""), ';')) {
      String[] sides = part.split("\\s*=\\s*", 2);
      if (sides.length == 2 && sides[0].matches("[\\w.:<>#-]+") && isValue(sides[1])) {
        boolean bare = sides[1].startsWith("\"") || sides[1].matches("[\\w.-]+");
        clause.append(';').append(sides[0]).append('=');
        clause.append(bare ? sides[1] : '"' + sides[1].replace("\\", "\\\\") + '"');
      } else if (!part.equals(Match.NAMESPACE)) {
        throw new IllegalArgumentException(
            Words.quote(part) + " is not NAME=VALUE, as in 'bus=virtio; device-id=4'");
      }
    }
    return clause.toString();
  }

  private static boolean isValue(String value) {
    String plain = value.replaceAll("\\\\.", "");
    return plain.matches("\"[^\"]*\"|[^\"]+")
        && !plain.endsWith("\\")
        && value.chars().noneMatch(Character::isISOControl);
  }

  /** Reads one clause, as the framework would. */
  static CompiledRule compile(String clause) {
    try {
      Resource resource =
          ResourceBuilder.build(
              null,
              Map.of(
                  Constants.BUNDLE_MANIFESTVERSION, "2",
                  Constants.BUNDLE_SYMBOLICNAME, "clause",
                  Constants.PROVIDE_CAPABILITY, normal(clause)));
      Capability capability = resource.getCapabilities(Match.NAMESPACE).get(0);
      return Clause.read(capability.getAttributes(), capability.getDirectives());
    } catch (BundleException malformed) {
      String hint = clause.contains("Long") ? "; a Long cannot be hex, so leave the type out" : "";
      throw new IllegalArgumentException(Words.reason(malformed) + hint, malformed);
    }
  }

  /** Fills in the driver, its bus and its options, where the rules leave no doubt. */
  static String complete(String typed, List<Rule> rules) {
    String clause = normal(typed);
    Set<String> named = new HashSet<>();
    split(clause, ';').forEach(part -> named.add(part.split("[:=]", 2)[0]));
    if (named.size() == 1) {
      throw new IllegalArgumentException("the rule is empty");
    }
    if (!named.contains(Clause.DRIVER)) {
      Set<String> drivers = new TreeSet<>();
      rules.forEach(rule -> drivers.add(rule.driver().orElseThrow()));
      if (drivers.size() != 1) {
        throw new IllegalArgumentException(
            "the rule needs driver=NAME, as the bundle has "
                + (drivers.isEmpty() ? "no driver" : String.join(" and ", drivers)));
      }
      clause =
          PREFIX + "driver=" + drivers.iterator().next() + clause.substring(PREFIX.length() - 1);
    }
    Optional<String> driver = compile(clause).rule().driver();
    Map<String, String> common = null;
    for (Rule rule : rules) {
      if (rule.driver().equals(driver)) {
        Map<String, String> own = inheritable(rule);
        common = common == null ? own : common;
        common.entrySet().retainAll(own.entrySet());
      }
    }
    if (!named.contains(Attributes.BUS)
        && !named.contains(Attributes.PATH)
        && (common == null || !common.containsKey(Attributes.BUS))) {
      throw new IllegalArgumentException("the rule needs bus=NAME: no one bus is the driver's");
    }
    StringBuilder whole = new StringBuilder(clause);
    if (common != null) {
      common.keySet().removeAll(named);
      common.forEach((name, value) -> whole.append(';').append(name).append('=').append(value));
    }
    return normal(whole.toString());
  }

  private static Map<String, String> inheritable(Rule rule) {
    Map<String, String> parts = new TreeMap<>(rule.options());
    for (Condition condition : rule.conditions()) {
      if (condition.name().equals(Attributes.BUS) && condition.anyOf().size() == 1) {
        parts.put(Attributes.BUS, condition.anyOf().get(0).toString());
      }
    }
    return parts;
  }

  /** Whether two rules give the same devices to the same driver, however they spell them. */
  static boolean sameDevices(Rule one, Rule other) {
    return one.driver().equals(other.driver())
        && one.filter().equals(other.filter())
        && devices(one).equals(devices(other));
  }

  private static Map<String, Set<Value>> devices(Rule rule) {
    Map<String, Set<Value>> devices = new HashMap<>();
    for (Condition condition : rule.conditions()) {
      Set<Value> values = new HashSet<>();
      for (Value value : condition.anyOf()) {
        values.add(Value.Unsigned.parse(value.toString()).map(Value.class::cast).orElse(value));
      }
      devices.put(condition.name(), values);
    }
    return devices;
  }
}
