package dev.renga.roster.internal.match;

import dev.renga.roster.AddOnFlags;
import dev.renga.roster.Provider;
import java.util.List;
import java.util.Optional;

/**
 * Rules that come and go together, such as those of one manifest or of one configuration.
 *
 * @param origin where they came from, for people to read
 * @param name breaks ties in rank, so it must not depend on the order of arrival
 * @param provider the code behind the rules. With none, they stand for every installed driver of
 *     the name that they give
 * @param obstacle why that code cannot be used
 * @param signature that of the code's bundle, or nothing
 * @param reach to how many nodes that bundle's flags let it attach
 */
public record RuleSource(
    String origin,
    String name,
    List<CompiledRule> rules,
    Optional<Provider> provider,
    Optional<String> obstacle,
    String signature,
    AddOnFlags.Reach reach) {
  /** The bundle id in the provider of code that is not installed. */
  public static final long NO_BUNDLE = -1;

  /** Copies the rules. */
  public RuleSource {
    rules = List.copyOf(rules);
  }

  /** Rules whose code, if any, has no signature or flags that are known. */
  public RuleSource(
      String origin,
      String name,
      List<CompiledRule> rules,
      Optional<Provider> provider,
      Optional<String> obstacle) {
    this(origin, name, rules, provider, obstacle, "", AddOnFlags.Reach.MANY);
  }

  /** One rule that brings no code. */
  public static RuleSource of(String origin, CompiledRule rule) {
    return new RuleSource(origin, origin, List.of(rule), Optional.empty(), Optional.empty());
  }
}
