package dev.renga.node;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The attributes of a node: names in the order given, each with one value or an ordered list.
 * Immutable; each {@code with} returns a copy in which that name is set.
 */
public final class Attributes {
  /** The bus that published the node. Every node has it. */
  public static final String BUS = "bus";

  /** The node's path in the tree. The device manager gives it to every node. */
  public static final String PATH = "path";

  private static final Attributes EMPTY = new Attributes(new Entry[0]);

  // A node has a handful of attributes and a tree has many nodes: an array beats a map.
  private final Entry[] entries;

  private record Entry(String name, List<Value> values, boolean list) {}

  private Attributes(Entry[] entries) {
    this.entries = entries;
  }

  /** Attributes that hold only the name of the bus. */
  public static Attributes ofBus(String bus) {
    return EMPTY.with(BUS, bus);
  }

  /** Sets a text. */
  public Attributes with(String name, String text) {
    return with(name, new Value.Text(text));
  }

  /** Sets an unsigned integer. */
  public Attributes with(String name, long unsigned) {
    return with(name, new Value.Unsigned(unsigned));
  }

  /** Sets a single value of any type. */
  public Attributes with(String name, Value value) {
    return set(new Entry(name, List.of(value), false));
  }

  /** Sets a list, from the most specific value to the most generic. */
  public Attributes withList(String name, List<? extends Value> values) {
    return set(new Entry(name, List.copyOf(values), true));
  }

  /** Sets a list of texts, from the most specific to the most generic. */
  public Attributes withTexts(String name, List<String> texts) {
    return withList(name, texts.stream().map(Value.Text::new).toList());
  }

  /** The names, in the order they were first set. */
  public List<String> names() {
    String[] names = new String[entries.length];
    Arrays.setAll(names, i -> entries[i].name);
    return List.of(names);
  }

  /** The values under a name: none if it is absent, one if it is no list. */
  public List<Value> values(String name) {
    int at = indexOf(name);
    return at < entries.length ? entries[at].values : List.of();
  }

  /** Whether the name holds a list, even one of a single value. */
  public boolean isList(String name) {
    int at = indexOf(name);
    return at < entries.length && entries[at].list;
  }

  /** The first value under a name, if it is a text. */
  public Optional<String> text(String name) {
    List<Value> values = values(name);
    return !values.isEmpty() && values.get(0) instanceof Value.Text first
        ? Optional.of(first.text())
        : Optional.empty();
  }

  /** The first value under a name, if it is an integer. */
  public OptionalLong integer(String name) {
    List<Value> values = values(name);
    return !values.isEmpty() && values.get(0) instanceof Value.Unsigned first
        ? OptionalLong.of(first.bits())
        : OptionalLong.empty();
  }

  private Attributes set(Entry entry) {
    if (entry.name.isBlank()) {
      throw new IllegalArgumentException("an attribute needs a name");
    }
    int at = indexOf(entry.name);
    Entry[] copy = Arrays.copyOf(entries, Math.max(entries.length, at + 1));
    copy[at] = entry;
    return new Attributes(copy);
  }

  private int indexOf(String name) {
    int at = 0;
    while (at < entries.length && !entries[at].name.equals(name)) {
      at++;
    }
    return at;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Attributes that && Set.of(entries).equals(Set.of(that.entries));
  }

  @Override
  public int hashCode() {
    return Set.of(entries).hashCode();
  }

  @Override
  public String toString() {
    return Arrays.stream(entries)
        .map(e -> e.name + "=" + (e.list ? e.values : e.values.get(0)))
        .collect(Collectors.joining(", ", "{", "}"));
  }
}
