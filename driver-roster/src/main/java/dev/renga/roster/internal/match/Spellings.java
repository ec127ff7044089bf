package dev.renga.roster.internal.match;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import dev.renga.roster.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The texts that nodes have had, to find a rule that misses them by letter case. Thread-safe. */
public final class Spellings {
  private static final int MOST_FOR_ONE_ATTRIBUTE = 100_000;

  private final Map<String, Set<Value>> byAttribute = new ConcurrentHashMap<>();

  /** Remembers a node's texts. */
  public void note(Attributes node) {
    for (String name : node.names()) {
      for (Value value : node.values(name)) {
        if (value instanceof Value.Text) {
          Set<Value> seen =
              byAttribute.computeIfAbsent(name, unused -> ConcurrentHashMap.newKeySet());
          if (seen.size() < MOST_FOR_ONE_ATTRIBUTE) {
            seen.add(value);
          }
        }
      }
    }
  }

  /** A line for each text of the rule that no node has had, though one had it in another case. */
  public List<String> slipsIn(Rule rule) {
    List<String> lines = new ArrayList<>();
    for (NodeFilter.Equal key : new CompiledRule(rule).keys()) {
      Set<Value> seen = byAttribute.getOrDefault(key.name(), Set.of());
      for (Value wanted : key.values()) {
        if (wanted instanceof Value.Text typed && !seen.contains(wanted)) {
          List<String> alike =
              seen.stream()
                  .map(value -> ((Value.Text) value).text())
                  .filter(typed.text()::equalsIgnoreCase)
                  .toList();
          if (!alike.isEmpty()) {
            lines.add(
                "no node's %s is %s, as letter case counts%s"
                    .formatted(
                        key.name(), Words.quote(typed.text()), Words.hint(typed.text(), alike)));
          }
        }
      }
    }
    return lines;
  }
}
