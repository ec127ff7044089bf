package dev.renga.roster.internal.match;

import dev.renga.node.Attributes;
import dev.renga.node.Value;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/**
 * Tells which of many numbered sources may match a node or have a driver, without their rules. It
 * holds only hashes, so it may name too many, and never too few. Immutable.
 */
public final class Sieve {
  /** The key of the rules that ask for no value, and so may match any node. */
  private static final int ANY = 0;

  /** Sorted; each is a key in its high half, and the number of a source in its low. */
  private final long[] entries;

  /** Takes over what {@link #entries} gave. */
  public Sieve(long[] entries) {
    this.entries = entries;
  }

  /** Files each rule under the condition that the fewest share, as {@link RuleIndex} does. */
  public static Sieve of(List<List<CompiledRule>> sources) {
    Map<Integer, Integer> mentions = new HashMap<>();
    for (List<CompiledRule> rules : sources) {
      for (CompiledRule rule : rules) {
        for (NodeFilter.Equal condition : rule.keys()) {
          for (Value value : condition.values()) {
            mentions.merge(key(condition.name(), value), 1, Integer::sum);
          }
        }
      }
    }
    LongStream.Builder entries = LongStream.builder();
    for (int source = 0; source < sources.size(); source++) {
      for (CompiledRule rule : sources.get(source)) {
        entries.add(entry(key(rule.rule().driver().orElse("")), source));
        NodeFilter.Equal rarest =
            RuleIndex.rarest(
                rule.keys(), (name, value) -> mentions.getOrDefault(key(name, value), 0));
        if (rarest == null) {
          entries.add(entry(ANY, source));
        } else {
          for (Value value : rarest.values()) {
            entries.add(entry(key(rarest.name(), value), source));
          }
        }
      }
    }
    return new Sieve(entries.build().sorted().distinct().toArray());
  }

  /** The content, for storing. A change to the hashes below is a change of that format. */
  public long[] entries() {
    return entries.clone();
  }

  /** The sources that may match a node. */
  public BitSet sources(Attributes node) {
    BitSet sources = new BitSet();
    collect(ANY, sources);
    for (String name : node.names()) {
      for (Value value : node.values(name)) {
        collect(key(name, value), sources);
      }
    }
    return sources;
  }

  /** The sources that may have a driver. */
  public BitSet sources(String driver) {
    BitSet sources = new BitSet();
    collect(key(driver), sources);
    return sources;
  }

  private void collect(int key, BitSet into) {
    int found = Arrays.binarySearch(entries, entry(key, 0));
    int at = found < 0 ? -found - 1 : found;
    while (at < entries.length && entries[at] >> Integer.SIZE == key) {
      into.set((int) entries[at++]);
    }
  }

  private static long entry(int key, int source) {
    return (long) key << Integer.SIZE | source;
  }

  private static int key(String driver) {
    return driver.hashCode();
  }

  private static int key(String name, Value value) {
    return name.hashCode() * 0x9e3779b1 + value.toString().hashCode();
  }
}
