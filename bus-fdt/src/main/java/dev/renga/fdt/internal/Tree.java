package dev.renga.fdt.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtNode;
import dev.renga.fdt.FdtTree;
import dev.renga.node.MemoryWindow;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringTokenizer;
import org.jspecify.annotations.Nullable;

/** A parsed tree and the look-ups across it. */
final class Tree implements FdtTree {
  private final String rootNodePath;
  private final List<MemoryWindow> reservations;
  private final Map<Long, List<Node>> byPhandle = new HashMap<>();
  private final Addresses addresses = new Addresses();
  private final Interrupts interrupts = new Interrupts();
  private final Node root;

  /** A tree whose root will be at {@code rootNodePath} in the device manager's tree. */
  Tree(BlobParser.Contents contents, String rootNodePath) {
    this.rootNodePath = rootNodePath;
    reservations = contents.reservations();
    root = new Node(this, null, contents.root());
    index(root);
  }

  private void index(Node node) {
    Optional<byte[]> value = node.bytes(node.has("phandle") ? "phandle" : "linux,phandle");
    if (value.isPresent() && value.get().length == Integer.BYTES) {
      int phandle = ByteBuffer.wrap(value.get()).getInt();
      // These two stand for no node, and for a reference that an overlay has yet to resolve.
      if (phandle != 0 && phandle != -1) {
        byPhandle
            .computeIfAbsent(Integer.toUnsignedLong(phandle), p -> new ArrayList<>(1))
            .add(node);
      }
    }
    for (Node child : node.childNodes()) {
      index(child);
    }
  }

  @Override
  public Node root() {
    return root;
  }

  @Override
  public Optional<FdtNode> find(String path) {
    if (path.startsWith("/")) {
      return Optional.ofNullable(descend(path));
    }
    int slash = path.indexOf('/');
    String alias = slash < 0 ? path : path.substring(0, slash);
    return Optional.ofNullable(child(root, "aliases"))
        .flatMap(aliases -> aliases.firstString(alias))
        .filter(target -> target.startsWith("/"))
        .map(target -> descend(target + path.substring(alias.length())));
  }

  private @Nullable Node descend(String path) {
    Node node = root;
    StringTokenizer names = new StringTokenizer(path, "/");
    while (node != null && names.hasMoreTokens()) {
      node = child(node, names.nextToken());
    }
    return node;
  }

  private static @Nullable Node child(Node parent, String name) {
    List<Node> alike = new ArrayList<>();
    for (Node child : parent.childNodes()) {
      if (child.name().equals(name)) {
        return child;
      }
      if (child.baseName().equals(name)) {
        alike.add(child);
      }
    }
    return alike.size() == 1 ? alike.get(0) : null;
  }

  @Override
  public Optional<FdtNode> byPhandle(long phandle) {
    List<Node> nodes = byPhandle.getOrDefault(phandle, List.of());
    return nodes.size() == 1 ? Optional.of(nodes.get(0)) : Optional.empty();
  }

  /** The node that a phandle in a property of {@code from} refers to. */
  Node follow(Node from, String property, long phandle) throws UnusableDeviceException {
    List<Node> nodes = byPhandle.getOrDefault(phandle, List.of());
    if (nodes.size() != 1) {
      String owners = nodes.isEmpty() ? "no node has" : nodes.size() + " nodes have";
      throw from.bad(
          property, "names phandle 0x" + Long.toHexString(phandle) + ", which " + owners);
    }
    return nodes.get(0);
  }

  @Override
  public Optional<FdtNode> bootCpu() {
    Node cpus = child(root, "cpus");
    for (Node node : cpus == null ? List.<Node>of() : cpus.childNodes()) {
      if (node.isEnabled()
          && node.firstString("device_type").orElse(node.baseName()).equals("cpu")) {
        return Optional.of(node);
      }
    }
    return Optional.empty();
  }

  @Override
  public List<MemoryWindow> reservations() {
    return reservations;
  }

  String rootNodePath() {
    return rootNodePath;
  }

  Addresses addresses() {
    return addresses;
  }

  Interrupts interrupts() {
    return interrupts;
  }
}
