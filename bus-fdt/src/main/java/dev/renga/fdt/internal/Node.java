package dev.renga.fdt.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtNode;
import dev.renga.fdt.FdtRange;
import dev.renga.fdt.internal.BlobParser.RawNode;
import dev.renga.node.InterruptSpec;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A node in its place in a tree, and the typed reading of its properties. */
final class Node implements FdtNode {
  /** The most cells in an address or a size. */
  static final int MAX_NUMBER_CELLS = 4;

  private static final int MAX_STATUS_SHOWN = 40;

  private final Tree tree;
  private final @Nullable Node parent;
  private final String name;
  private final String path;
  private final Map<String, byte[]> properties;
  private final @Nullable Node turnedOffBy;
  private final List<Node> children;

  Node(Tree tree, @Nullable Node parent, RawNode raw) {
    this.tree = tree;
    this.parent = parent;
    name = raw.name();
    path = parent == null || parent.parent == null ? "/" + name : parent.path + "/" + name;
    properties = raw.properties();
    String status = firstString("status").orElse("okay");
    if (status.equals("okay") || status.equals("ok")) {
      turnedOffBy = parent == null ? null : parent.turnedOffBy;
    } else {
      turnedOffBy = this;
    }
    List<Node> made = new ArrayList<>();
    for (RawNode child : raw.children()) {
      made.add(new Node(tree, this, child));
    }
    children = List.copyOf(made);
  }

  @Override
  public String name() {
    return name;
  }

  /** The name without its unit address. */
  String baseName() {
    int at = name.indexOf('@');
    return at < 0 ? name : name.substring(0, at);
  }

  @Override
  public String path() {
    return path;
  }

  @Override
  public String nodePath() {
    return parent == null ? tree.rootNodePath() : tree.rootNodePath() + path;
  }

  @Override
  public Tree tree() {
    return tree;
  }

  @Override
  public Optional<FdtNode> parent() {
    return Optional.ofNullable(parent);
  }

  @Nullable Node parentNode() {
    return parent;
  }

  @Override
  public List<FdtNode> children() {
    return List.copyOf(children);
  }

  List<Node> childNodes() {
    return children;
  }

  @Override
  public boolean isEnabled() {
    return turnedOffBy == null;
  }

  /** Which {@code status} turns the node off, if any does. */
  Optional<String> whyDisabled() {
    if (turnedOffBy == null) {
      return Optional.empty();
    }
    StringBuilder shown = new StringBuilder();
    String status = turnedOffBy.firstString("status").orElse("");
    for (int i = 0; i < Math.min(status.length(), MAX_STATUS_SHOWN); i++) {
      shown.append(status.charAt(i) >= ' ' && status.charAt(i) <= '~' ? status.charAt(i) : '?');
    }
    String whose = turnedOffBy.path.equals(path) ? "status" : "status of " + turnedOffBy.path;
    return Optional.of(whose + " is \"" + shown + "\"");
  }

  @Override
  public List<String> propertyNames() {
    return List.copyOf(properties.keySet());
  }

  @Override
  public boolean has(String property) {
    return properties.containsKey(property);
  }

  @Override
  public Optional<byte[]> bytes(String property) {
    byte[] value = properties.get(property);
    return value == null ? Optional.empty() : Optional.of(value.clone());
  }

  @Override
  public OptionalLong cell(String property) throws UnusableDeviceException {
    byte[] value = properties.get(property);
    if (value == null) {
      return OptionalLong.empty();
    }
    if (value.length != Integer.BYTES) {
      throw bad(property, "has " + value.length + " bytes, not one cell");
    }
    return OptionalLong.of(Integer.toUnsignedLong(ByteBuffer.wrap(value).getInt()));
  }

  @Override
  public List<Long> cells(String property) throws UnusableDeviceException {
    byte[] value = properties.get(property);
    if (value == null) {
      return List.of();
    }
    if (value.length % Integer.BYTES != 0) {
      throw bad(property, "has " + value.length + " bytes, not whole cells");
    }
    ByteBuffer buffer = ByteBuffer.wrap(value);
    Long[] cells = new Long[value.length / Integer.BYTES];
    for (int i = 0; i < cells.length; i++) {
      cells[i] = Integer.toUnsignedLong(buffer.getInt());
    }
    return List.of(cells);
  }

  @Override
  public List<String> strings(String property) throws UnusableDeviceException {
    byte[] value = properties.get(property);
    if (value == null || value.length == 0) {
      return List.of();
    }
    if (value[value.length - 1] != 0) {
      throw bad(property, "is not a list of strings");
    }
    return List.of(new String(value, 0, value.length - 1, StandardCharsets.UTF_8).split("\0", -1));
  }

  /** A property up to its first zero byte or its end, for look-ups that must not fail. */
  Optional<String> firstString(String property) {
    byte[] value = properties.get(property);
    if (value == null) {
      return Optional.empty();
    }
    int end = 0;
    while (end < value.length && value[end] != 0) {
      end++;
    }
    return Optional.of(new String(value, 0, end, StandardCharsets.UTF_8));
  }

  /** The cells in a child's address. It is never inherited (Devicetree Specification 2.3.5). */
  int addressCells() throws UnusableDeviceException {
    return count("#address-cells", 2, MAX_NUMBER_CELLS);
  }

  /** The cells in a child's size. */
  int sizeCells() throws UnusableDeviceException {
    return count("#size-cells", 1, MAX_NUMBER_CELLS);
  }

  /** A property that counts cells. */
  int count(String property, int ifAbsent, int limit) throws UnusableDeviceException {
    long count = cell(property).orElse(ifAbsent);
    if (count > limit) {
      throw bad(property, "is " + count + ", over the limit of " + limit);
    }
    return (int) count;
  }

  @Override
  public List<FdtRange> ranges() throws UnusableDeviceException {
    return tree.addresses().ranges(this);
  }

  @Override
  public InterruptSpec mapInterrupt(List<Long> unitAddress, List<Long> specifier)
      throws UnusableDeviceException {
    return tree.interrupts().map(this, unitAddress, specifier);
  }

  /** The error for a property of this node. */
  UnusableDeviceException bad(String property, String what) {
    return new UnusableDeviceException(property + " of " + path + " " + what);
  }

  /**
   * Whether a driver would find the same here: the path, the properties and the children's names.
   */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Node that
        && path.equals(that.path)
        && (tree.equals(that.tree) || hasSameContent(that));
  }

  private boolean hasSameContent(Node that) {
    return properties.size() == that.properties.size()
        && properties.keySet().stream()
            .allMatch(key -> Arrays.equals(properties.get(key), that.properties.get(key)))
        && childNames().equals(that.childNames());
  }

  private Set<String> childNames() {
    return children.stream().map(Node::name).collect(Collectors.toSet());
  }

  @Override
  public int hashCode() {
    return path.hashCode();
  }

  @Override
  public String toString() {
    return path;
  }
}
