package dev.renga.roster.internal.match;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import dev.renga.roster.Candidate;
import dev.renga.roster.Condition;
import dev.renga.roster.NearMiss;
import dev.renga.roster.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A rule that has been checked and made quick to test. Immutable. */
public final class CompiledRule {
  static final int NO_MATCH = -1;

  private final Rule rule;
  private final NodeFilter.Equal[] conditions;
  private final @Nullable NodeFilter filter;

  /**
   * Compiles a rule.
   *
   * @throws IllegalArgumentException if the filter is malformed, or the rule would match every node
   */
  public CompiledRule(Rule rule) {
    if (rule.conditions().isEmpty() && rule.filter().isEmpty()) {
      throw new IllegalArgumentException(
          "the rule names no attribute, such as bus, and so would match every node");
    }
    this.rule = rule;
    this.filter = rule.filter().isPresent() ? FilterParser.parse(rule.filter().get()) : null;
    this.conditions = new NodeFilter.Equal[rule.conditions().size()];
    for (int i = 0; i < conditions.length; i++) {
      Condition condition = rule.conditions().get(i);
      conditions[i] = new NodeFilter.Equal(condition.name(), condition.accepted());
    }
  }

  /** The rule as it was stated. */
  public Rule rule() {
    return rule;
  }

  /** Whether the node meets every condition, and passes the filter. */
  public boolean matches(Attributes node) {
    return position(node) != NO_MATCH;
  }

  /** The {@link Candidate#position} of the rule on a node, or {@link #NO_MATCH}. */
  int position(Attributes node) {
    int position = Candidate.NO_POSITION;
    for (NodeFilter.Equal condition : conditions) {
      int at = condition.indexIn(node);
      if (at < 0) {
        return NO_MATCH;
      }
      if (at < position && node.isList(condition.name())) {
        position = at;
      }
    }
    return filter == null || filter.test(node) ? position : NO_MATCH;
  }

  /** The equalities that every matching node meets. */
  List<NodeFilter.Equal> keys() {
    List<NodeFilter.Equal> keys = new ArrayList<>(List.of(conditions));
    if (filter != null) {
      keys.addAll(filter.implied());
    }
    return keys;
  }

  /** The one thing on which the rule fails, if it is not the bus and something else holds. */
  Optional<NearMiss> nearMiss(Attributes node, String origin) {
    List<Condition> failed = new ArrayList<>();
    for (int i = 0; i < conditions.length; i++) {
      if (!conditions[i].test(node)) {
        failed.add(rule.conditions().get(i));
      }
    }
    boolean filterFails = filter != null && !filter.test(node);
    if (failed.size() + (filterFails ? 1 : 0) != 1 || failed.size() == conditions.length) {
      return Optional.empty();
    }
    if (filterFails) {
      String text = rule.filter().orElseThrow();
      String found =
          node.names().stream()
              .filter(text::contains)
              .map(name -> name + "=" + join(node.values(name), ", "))
              .collect(Collectors.joining("; "));
      return Optional.of(new NearMiss(rule, origin, "filter", text, found));
    }
    String name = failed.get(0).name();
    String wanted = join(failed.get(0).anyOf(), "|");
    return name.equals(Attributes.BUS)
        ? Optional.empty()
        : Optional.of(new NearMiss(rule, origin, name, wanted, join(node.values(name), ", ")));
  }

  private static String join(List<Value> values, String separator) {
    return values.stream().map(Value::toString).collect(Collectors.joining(separator));
  }
}
