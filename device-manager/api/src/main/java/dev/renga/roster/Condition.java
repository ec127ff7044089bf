package dev.renga.roster;

import dev.renga.node.Value;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * One attribute that a rule asks of a node. It holds if any of the node's values under the name is
 * among {@link #accepted}.
 */
public record Condition(String name, List<Value> anyOf) {
  /** Copies the values, of which there must be at least one. */
  public Condition {
    if (name.isBlank() || anyOf.isEmpty()) {
      throw new IllegalArgumentException("a condition needs a name and a value: '" + name + "'");
    }
    anyOf = List.copyOf(anyOf);
  }

  /** The values that satisfy it. A text also stands for the integer or the bytes that it spells. */
  public Set<Value> accepted() {
    Set<Value> accepted = new LinkedHashSet<>(anyOf);
    for (Value value : anyOf) {
      if (value instanceof Value.Text plain) {
        Value.Unsigned.parse(plain.text()).ifPresent(accepted::add);
        Value.Bytes.parse(plain.text()).ifPresent(accepted::add);
      }
    }
    return accepted;
  }

  @Override
  public String toString() {
    return name + "=" + anyOf.stream().map(Value::toString).collect(Collectors.joining("|"));
  }
}
