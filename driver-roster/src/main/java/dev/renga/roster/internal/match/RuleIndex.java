package dev.renga.roster.internal.match;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToIntBiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Finds the few rules that may match a node. Each rule is filed under the one of its conditions
 * that the fewest rules share: a device id rather than the vendor's, and the bus only for want of
 * another. Not thread-safe.
 */
final class RuleIndex {
  private final Map<String, Map<Value, Bucket>> buckets = new HashMap<>();

  /** Rules with nothing but ranges, wildcards or negations, which every look-up must try. */
  private final List<Entry> unfiled = new ArrayList<>();

  /** A rule in the index. */
  static final class Entry {
    final CompiledRule rule;
    final Offer offer;

    Entry(CompiledRule rule, Offer offer) {
      this.rule = rule;
      this.offer = offer;
    }
  }

  private static final class Bucket {
    final List<Entry> filed = new ArrayList<>(1);
    int mentions;
  }

  void addAll(List<Entry> entries) {
    // Counting first lets the earliest rule of a large source choose as well as the last.
    for (Entry entry : entries) {
      for (NodeFilter.Equal key : entry.rule.keys()) {
        for (Value value : key.values()) {
          bucket(key.name(), value).mentions++;
        }
      }
    }
    ToIntBiFunction<String, Value> mentions = (name, value) -> bucket(name, value).mentions;
    for (Entry entry : entries) {
      NodeFilter.Equal key = rarest(entry.rule.keys(), mentions);
      if (key == null) {
        unfiled.add(entry);
      } else {
        for (Value value : key.values()) {
          bucket(key.name(), value).filed.add(entry);
        }
      }
    }
  }

  void removeAll(List<Entry> entries) {
    Set<Entry> gone = new HashSet<>(entries);
    Set<Bucket> swept = new HashSet<>();
    unfiled.removeAll(gone);
    for (Entry entry : entries) {
      for (NodeFilter.Equal key : entry.rule.keys()) {
        for (Value value : key.values()) {
          Bucket bucket = bucket(key.name(), value);
          if (swept.add(bucket)) {
            bucket.filed.removeAll(gone);
          }
          if (--bucket.mentions == 0) {
            drop(key.name(), value);
          }
        }
      }
    }
  }

  /** The rules worth testing against a node. One may be there twice. */
  List<Entry> lookUp(Attributes node) {
    List<Entry> found = new ArrayList<>(unfiled);
    for (String name : node.names()) {
      Map<Value, Bucket> byValue = buckets.get(name);
      if (byValue != null) {
        List<Value> values = node.values(name);
        for (int i = 0; i < values.size(); i++) {
          Bucket bucket = byValue.get(values.get(i));
          if (bucket != null && !bucket.filed.isEmpty()) {
            found.addAll(bucket.filed);
          }
        }
      }
    }
    return found;
  }

  /** The key to file a rule under, given how many rules mention each value. */
  static NodeFilter.@Nullable Equal rarest(
      List<NodeFilter.Equal> keys, ToIntBiFunction<String, Value> count) {
    NodeFilter.Equal rarest = null;
    long fewest = Long.MAX_VALUE;
    for (NodeFilter.Equal key : keys) {
      // However few rules name a bus, all of its nodes do.
      long mentions = key.name().equals(Attributes.BUS) ? Integer.MAX_VALUE : 0;
      int most = 0;
      for (Value value : key.values()) {
        most = Math.max(most, count.applyAsInt(key.name(), value));
      }
      if (mentions + most < fewest) {
        fewest = mentions + most;
        rarest = key;
      }
    }
    return rarest;
  }

  private Bucket bucket(String name, Value value) {
    return buckets
        .computeIfAbsent(name, unused -> new HashMap<>())
        .computeIfAbsent(value, unused -> new Bucket());
  }

  private void drop(String name, Value value) {
    Map<Value, Bucket> byValue = buckets.get(name);
    if (byValue != null) {
      byValue.remove(value);
      if (byValue.isEmpty()) {
        buckets.remove(name);
      }
    }
  }
}
