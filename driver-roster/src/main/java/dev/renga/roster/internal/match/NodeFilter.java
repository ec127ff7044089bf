package dev.renga.roster.internal.match;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * An LDAP filter over typed attributes. The framework's own cannot serve: it reads no hex, compares
 * integers as signed, and knows nothing of bytes.
 */
sealed interface NodeFilter {
  boolean test(Attributes node);

  /** Equalities that hold for every node that passes, under which the filter can be indexed. */
  default List<Equal> implied() {
    return List.of();
  }

  /** A test of one attribute, which passes if any of its values does. */
  sealed interface Comparison extends NodeFilter {
    String name();

    boolean accepts(Value value);

    /** Where the first accepted value stands among the node's, or -1. */
    default int indexIn(Attributes node) {
      List<Value> values = node.values(name());
      for (int i = 0; i < values.size(); i++) {
        if (accepts(values.get(i))) {
          return i;
        }
      }
      return -1;
    }

    @Override
    default boolean test(Attributes node) {
      return indexIn(node) >= 0;
    }
  }

  record And(List<NodeFilter> parts) implements NodeFilter {
    @Override
    public boolean test(Attributes node) {
      for (NodeFilter part : parts) {
        if (!part.test(node)) {
          return false;
        }
      }
      return true;
    }

    @Override
    public List<Equal> implied() {
      List<Equal> all = new ArrayList<>();
      parts.forEach(part -> all.addAll(part.implied()));
      return all;
    }
  }

  record Or(List<NodeFilter> parts) implements NodeFilter {
    @Override
    public boolean test(Attributes node) {
      for (NodeFilter part : parts) {
        if (part.test(node)) {
          return true;
        }
      }
      return false;
    }

    @Override
    public List<Equal> implied() {
      Set<String> names = new HashSet<>();
      Set<Value> values = new HashSet<>();
      for (NodeFilter part : parts) {
        if (!(part instanceof Equal equal)) {
          return List.of();
        }
        names.add(equal.name());
        values.addAll(equal.values());
      }
      return names.size() == 1 ? List.of(new Equal(names.iterator().next(), values)) : List.of();
    }
  }

  record Not(NodeFilter part) implements NodeFilter {
    @Override
    public boolean test(Attributes node) {
      return !part.test(node);
    }
  }

  record Present(String name) implements NodeFilter {
    @Override
    public boolean test(Attributes node) {
      return !node.values(name).isEmpty() || node.isList(name);
    }
  }

  record Equal(String name, Set<Value> values) implements Comparison {
    public Equal {
      values = Set.copyOf(values);
    }

    @Override
    public boolean accepts(Value value) {
      return values.contains(value);
    }

    @Override
    public List<Equal> implied() {
      return List.of(this);
    }
  }

  /** Equality that, for text, disregards case and white space. */
  record Approximate(String name, String text, Set<Value> readings) implements Comparison {
    @Override
    public boolean accepts(Value value) {
      return value instanceof Value.Text found
          ? squeeze(found.text()).equalsIgnoreCase(squeeze(text))
          : readings.contains(value);
    }

    private static String squeeze(String text) {
      StringBuilder kept = new StringBuilder();
      text.codePoints().filter(c -> !Character.isWhitespace(c)).forEach(kept::appendCodePoint);
      return kept.toString();
    }
  }

  /** {@code >=} or {@code <=}, against whichever reading of the bound has the value's type. */
  record Bound(String name, boolean lower, List<Value> readings) implements Comparison {
    @Override
    public boolean accepts(Value value) {
      for (Value bound : readings) {
        if (value instanceof Value.Text found && bound instanceof Value.Text limit) {
          return holds(found.text().compareTo(limit.text()));
        }
        if (value instanceof Value.Unsigned found && bound instanceof Value.Unsigned limit) {
          return holds(Long.compareUnsigned(found.bits(), limit.bits()));
        }
      }
      return false;
    }

    private boolean holds(int order) {
      return lower ? order >= 0 : order <= 0;
    }
  }

  /** Text with wildcards: the pieces between them, of which there are at least two. */
  record Wildcard(String name, List<String> pieces) implements Comparison {
    @Override
    public boolean accepts(Value value) {
      if (!(value instanceof Value.Text found) || !found.text().startsWith(pieces.get(0))) {
        return false;
      }
      String text = found.text();
      int from = pieces.get(0).length();
      int last = pieces.size() - 1;
      for (int i = 1; i < last; i++) {
        int at = text.indexOf(pieces.get(i), from);
        if (at < 0) {
          return false;
        }
        from = at + pieces.get(i).length();
      }
      return text.length() - pieces.get(last).length() >= from && text.endsWith(pieces.get(last));
    }
  }
}
