package dev.renga.fdt.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.renga.fdt.internal.BlobParser.RawNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringTokenizer;
import org.jspecify.annotations.Nullable;

/** A node of a tree that is being edited. Names are looked up as libfdt does. Not thread-safe. */
final class Draft {
  final String name;
  final String path;

  /** A value is replaced, never changed: it may be shared with the tree that this was made from. */
  final Map<String, byte[]> properties = new LinkedHashMap<>();

  private final int depth;
  private final Map<String, Draft> children = new LinkedHashMap<>();

  /** What a name with no unit address stands for: the newest child so named, or else the first. */
  private final Map<String, Draft> byBaseName = new HashMap<>();

  private Draft(String name, String path, int depth) {
    this.name = name;
    this.path = path;
    this.depth = depth;
  }

  static Draft of(RawNode root) {
    return new Draft("", "/", 0).fill(root);
  }

  private Draft fill(RawNode raw) {
    properties.putAll(raw.properties());
    for (RawNode child : raw.children()) {
      byBaseName.putIfAbsent(baseName(child.name()), newChild(child.name()).fill(child));
    }
    return this;
  }

  private Draft newChild(String childName) {
    Draft child = new Draft(childName, (depth == 0 ? "/" : path + "/") + childName, depth + 1);
    children.put(childName, child);
    return child;
  }

  private static String baseName(String name) {
    int at = name.indexOf('@');
    return at < 0 ? name : name.substring(0, at);
  }

  Collection<Draft> children() {
    return children.values();
  }

  /** The child with this very name. */
  @Nullable Draft exactChild(String childName) {
    return children.get(childName);
  }

  /** The child with this name, which may leave out the unit address. */
  @Nullable Draft child(String childName) {
    return childName.contains("@") ? children.get(childName) : byBaseName.get(childName);
  }

  Draft childOrNew(String childName) throws IOException {
    Draft child = child(childName);
    if (child == null) {
      child = newChild(childName);
      byBaseName.put(baseName(childName), child);
      if (child.depth > BlobParser.MAX_DEPTH || child.path.length() > BlobParser.MAX_PATH) {
        throw new IOException(
            "the tree would pass its limit of %s levels, or of %s characters in a path"
                .formatted(BlobParser.MAX_DEPTH, BlobParser.MAX_PATH));
      }
    }
    return child;
  }

  /** From the root: the node at a path, which may start with an alias. */
  @Nullable Draft find(String wanted) {
    String full = wanted;
    if (!wanted.startsWith("/")) {
      String alias = wanted.split("/", 2)[0];
      Draft aliases = child("aliases");
      String start = aliases == null ? "" : aliases.text(alias).orElse("");
      if (!start.startsWith("/")) {
        return null;
      }
      full = start + wanted.substring(alias.length());
    }
    Draft node = this;
    StringTokenizer names = new StringTokenizer(full, "/");
    while (node != null && names.hasMoreTokens()) {
      node = node.child(names.nextToken());
    }
    return node;
  }

  /** This node and all beneath it, parents first. */
  List<Draft> all() {
    List<Draft> all = new ArrayList<>(List.of(this));
    for (int i = 0; i < all.size(); i++) {
      all.addAll(all.get(i).children());
    }
    return all;
  }

  /** A property that is one or more strings, with the zero bytes between them. */
  Optional<String> text(String property) {
    byte[] value = properties.get(property);
    return value == null || value.length == 0 || value[value.length - 1] != 0
        ? Optional.empty()
        : Optional.of(new String(value, 0, value.length - 1, UTF_8));
  }

  /** A property that is exactly one cell; else 0. */
  long cell(String property) {
    byte[] value = properties.get(property);
    return value == null || value.length != Integer.BYTES
        ? 0
        : Integer.toUnsignedLong(ByteBuffer.wrap(value).getInt());
  }

  /** The node's phandle, or 0. */
  long phandle() {
    return cell(properties.containsKey("phandle") ? "phandle" : "linux,phandle");
  }

  RawNode finish() {
    return new RawNode(
        name,
        Collections.unmodifiableMap(new LinkedHashMap<>(properties)),
        children().stream().map(Draft::finish).toList());
  }
}
