package dev.renga.roster.internal.content;

import dev.renga.driver.Match;
import dev.renga.roster.Rule;
import dev.renga.roster.internal.match.Clause;
import dev.renga.roster.internal.match.CompiledRule;
import dev.renga.roster.internal.match.Words;
import java.util.ArrayList;
import java.util.List;
import org.osgi.resource.Capability;
import org.osgi.resource.Resource;

/** The {@code renga.driver} clauses of a manifest: the rules, and a line for each bad one. */
public record Clauses(List<CompiledRule> compiled, List<String> problems) {
  /** Reads a resource, installed or not. {@code owner} names it in the problems. */
  public static Clauses of(Resource resource, String owner) {
    List<CompiledRule> rules = new ArrayList<>();
    List<String> problems = new ArrayList<>();
    for (Capability clause : resource.getCapabilities(Match.NAMESPACE)) {
      try {
        rules.add(Clause.read(clause.getAttributes(), clause.getDirectives()));
      } catch (IllegalArgumentException bad) {
        Object driver = clause.getAttributes().get(Clause.DRIVER);
        problems.add(
            Words.oneLine(
                "%s: %s clause %s%s is ignored: %s"
                    .formatted(
                        owner,
                        Match.NAMESPACE,
                        rules.size() + problems.size() + 1,
                        driver == null ? "" : " for " + Words.quote(driver.toString()),
                        bad.getMessage())));
      }
    }
    return new Clauses(List.copyOf(rules), List.copyOf(problems));
  }

  /** Whether a resource has any clause, good or bad. */
  public static boolean anyIn(Resource resource) {
    return !resource.getCapabilities(Match.NAMESPACE).isEmpty();
  }

  public List<Rule> rules() {
    return compiled.stream().map(CompiledRule::rule).toList();
  }
}
