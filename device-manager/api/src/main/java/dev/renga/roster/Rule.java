package dev.renga.roster;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Which nodes a driver fits, or which to leave empty. Immutable; each change returns a copy. */
public final class Rule {
  /** The score of a rule that states none. */
  public static final int DEFAULT_SCORE = 100;

  private final @Nullable String driver;
  private final List<Condition> conditions;
  private final @Nullable String filter;
  private final int score;
  private final Map<String, String> options;

  private Rule(
      @Nullable String driver,
      List<Condition> conditions,
      @Nullable String filter,
      int score,
      Map<String, String> options) {
    this.driver = driver;
    this.conditions = List.copyOf(conditions);
    this.filter = filter;
    this.score = score;
    this.options = Map.copyOf(options);
  }

  /**
   * A rule for a driver, as yet with no condition.
   *
   * @throws IllegalArgumentException unless the name is 1 to 100 ASCII letters, digits, dots,
   *     hyphens and underscores
   */
  public static Rule forDriver(String name) {
    if (name.isEmpty() || name.length() > 100 || !name.chars().allMatch(Rule::fitsName)) {
      throw new IllegalArgumentException(
          "a driver's name is 1 to 100 letters, digits, '.', '-' and '_': '" + name + "'");
    }
    return new Rule(name, List.of(), null, DEFAULT_SCORE, Map.of());
  }

  /** A rule that keeps every candidate ranked below it off the node, as yet with no condition. */
  public static Rule leaveEmpty() {
    return new Rule(null, List.of(), null, DEFAULT_SCORE, Map.of());
  }

  /** A rule that takes the node at this path from its driver, and outranks every other. */
  public static Rule claim(String nodePath) {
    return leaveEmpty().where(Attributes.PATH, nodePath).withScore(Integer.MAX_VALUE);
  }

  /** Also asks for a plain value, which against an integer is read as decimal or hex. */
  public Rule where(String name, String value) {
    return where(new Condition(name, List.of(new Value.Text(value))));
  }

  /** Also asks for an unsigned integer. */
  public Rule where(String name, long value) {
    return where(new Condition(name, List.of(new Value.Unsigned(value))));
  }

  /** Also asks for the condition, in place of any other on the same attribute. */
  public Rule where(Condition condition) {
    List<Condition> all = new ArrayList<>(conditions);
    all.removeIf(other -> other.name().equals(condition.name()));
    all.add(condition);
    return new Rule(driver, all, filter, score, options);
  }

  /** Sets an LDAP filter, for ranges and wildcards. The roster checks it when the rule is added. */
  public Rule withFilter(String filter) {
    return new Rule(driver, conditions, filter, score, options);
  }

  /** Sets the score. Higher scores rank first. */
  public Rule withScore(int score) {
    return new Rule(driver, conditions, filter, score, options);
  }

  /** Sets one of the rule's own attributes, whose names start with {@code renga.}. */
  public Rule withOption(String name, String value) {
    Map<String, String> all = new HashMap<>(options);
    all.put(name, value);
    return new Rule(driver, conditions, filter, score, all);
  }

  /** The driver's name. Empty for a rule that leaves nodes empty. */
  public Optional<String> driver() {
    return Optional.ofNullable(driver);
  }

  /** The conditions, which must all hold. */
  public List<Condition> conditions() {
    return conditions;
  }

  /** The LDAP filter that a node must also pass. */
  public Optional<String> filter() {
    return Optional.ofNullable(filter);
  }

  /** The score. */
  public int score() {
    return score;
  }

  /** The rule's own attributes, which take no part in matching. */
  public Map<String, String> options() {
    return options;
  }

  private static boolean fitsName(int c) {
    return c < 128 && (Character.isLetterOrDigit(c) || c == '.' || c == '-' || c == '_');
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Rule that
        && Objects.equals(driver, that.driver)
        && conditions.equals(that.conditions)
        && Objects.equals(filter, that.filter)
        && score == that.score
        && options.equals(that.options);
  }

  @Override
  public int hashCode() {
    return Objects.hash(driver, conditions, filter, score, options);
  }

  /** The conditions, filter and score, for people to read. */
  @Override
  public String toString() {
    List<String> parts = new ArrayList<>();
    conditions.forEach(condition -> parts.add(condition.toString()));
    filter().ifPresent(text -> parts.add("filter=" + text));
    parts.add("score=" + score);
    return String.join("; ", parts);
  }
}
