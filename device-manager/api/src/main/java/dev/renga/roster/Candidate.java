package dev.renga.roster;

import java.util.Optional;

/**
 * A rule that matches a node, with the code that would serve it.
 *
 * @param origin where the rule came from, for people to read, such as {@code bundle 17}
 * @param provider empty if the rule leaves the node empty, or names a driver that is not installed
 * @param position where the matched value stands in the node's list, from 0; {@link #NO_POSITION}
 *     if the rule names no list
 * @param obstacle why the candidate cannot be used, such as {@code disabled in renga.roster}
 */
public record Candidate(
    Rule rule,
    String origin,
    Optional<Provider> provider,
    int position,
    Optional<String> obstacle) {
  /** The position of a rule that names no list attribute, which ranks after all that do. */
  public static final int NO_POSITION = Integer.MAX_VALUE;

  /** The driver's name. Empty if the rule leaves the node empty. */
  public Optional<String> driver() {
    return rule.driver();
  }

  /** Whether nothing stands in its way. */
  public boolean isUsable() {
    return obstacle.isEmpty();
  }
}
