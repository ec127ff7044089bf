package dev.renga.roster.internal.match;

import dev.renga.driver.Match;
import dev.renga.node.Value;
import dev.renga.roster.Condition;
import dev.renga.roster.Rule;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Reads a rule from loosely typed names and values, as a manifest or a configuration gives them.
 * Each method throws {@link IllegalArgumentException} with the cause for a value it cannot use.
 */
public final class Clause {
  /** The attribute that names the driver. */
  public static final String DRIVER = "driver";

  /** The attribute that gives the score. */
  public static final String SCORE = "score";

  /** The attribute or directive that gives the filter. */
  public static final String FILTER = "filter";

  /** How the names of a rule's options start. */
  public static final String OPTION = "renga.";

  private Clause() {}

  /** Reads one {@code renga.driver} capability. */
  public static CompiledRule read(Map<String, Object> attributes, Map<String, String> directives) {
    Object driver = attributes.get(DRIVER);
    if (driver == null) {
      throw new IllegalArgumentException("it names no driver; add driver=NAME");
    }
    Rule rule = Rule.forDriver(text(DRIVER, driver));
    String filter = directives.get(FILTER);
    if (filter != null) {
      if (attributes.containsKey(FILTER)) {
        throw new IllegalArgumentException("it has both filter= and filter:=; keep one");
      }
      rule = withOwn(rule, FILTER, filter);
    }
    // Sorted, so that the same clause gives an equal rule in any framework.
    for (Map.Entry<String, Object> attribute : new TreeMap<>(attributes).entrySet()) {
      String name = attribute.getKey();
      if (isOwn(name)) {
        rule = withOwn(rule, name, attribute.getValue());
      } else if (!name.equals(DRIVER)) {
        rule = rule.where(condition(name, attribute.getValue()));
      }
    }
    return new CompiledRule(rule);
  }

  /** Whether the name is that of the score, the filter or an option. */
  public static boolean isOwn(String name) {
    return name.equals(SCORE) || name.equals(FILTER) || name.startsWith(OPTION);
  }

  /** Sets the score, the filter or an option. */
  public static Rule withOwn(Rule rule, String name, Object value) {
    String text = text(name, value);
    if (name.equals(SCORE)) {
      return rule.withScore(integer(name, text));
    }
    if (name.equals(FILTER)) {
      return text.isEmpty() ? rule : rule.withFilter(text);
    }
    if (name.equals(Match.TIME_LIMIT) && integer(name, text) < 0) {
      throw new IllegalArgumentException(name + " cannot be negative: " + text);
    }
    return rule.withOption(name, text);
  }

  /** A condition on one value, or on any of an array or a collection. */
  public static Condition condition(String name, Object value) {
    List<Value> anyOf = new ArrayList<>();
    for (Object item : items(value)) {
      if (item instanceof String || item instanceof Boolean) {
        anyOf.add(new Value.Text(item.toString()));
      } else if (item instanceof Long || item instanceof Integer || item instanceof Short) {
        anyOf.add(new Value.Unsigned(((Number) item).longValue()));
      } else {
        throw new IllegalArgumentException(
            name + " is a " + item.getClass().getSimpleName() + "; use text or Long");
      }
    }
    if (anyOf.isEmpty()) {
      throw new IllegalArgumentException(name + " has no value");
    }
    return new Condition(name, anyOf);
  }

  /** The elements of an array or a collection, or else the value alone. */
  public static List<Object> items(Object value) {
    List<Object> items = new ArrayList<>();
    if (value instanceof Collection<?> collection) {
      items.addAll(collection);
    } else if (value.getClass().isArray()) {
      for (int i = 0; i < Array.getLength(value); i++) {
        items.add(Array.get(value, i));
      }
    } else {
      items.add(value);
    }
    items.removeIf(item -> item == null);
    return items;
  }

  /** A single value as text, with no space around it. */
  public static String text(String name, Object value) {
    List<Object> items = items(value);
    if (items.size() > 1) {
      throw new IllegalArgumentException(name + " takes one value, not " + items.size());
    }
    return items.isEmpty() ? "" : items.get(0).toString().strip();
  }

  private static int integer(String name, String text) {
    try {
      boolean hex = text.startsWith("0x") || text.startsWith("0X");
      return hex ? Integer.parseInt(text.substring(2), 16) : Integer.parseInt(text);
    } catch (NumberFormatException notInteger) {
      throw new IllegalArgumentException(
          name + " must be a whole number of 32 bits, not " + Words.quote(text), notInteger);
    }
  }
}
