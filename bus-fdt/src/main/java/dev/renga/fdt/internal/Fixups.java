package dev.renga.fdt.internal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The cells of an overlay that hold phandles, and the rewriting of them. Not thread-safe. */
final class Fixups {
  private static final long LAST_PHANDLE = 0xffff_fffeL;
  private static final int LABELS_SHOWN = 12;
  private static final Pattern PLACE = Pattern.compile("(/[^:]*):([^:]+):([0-9]{1,9})");

  private final Draft overlay;

  /** The overlay's own phandles and its references to them, by the number that they hold. */
  private final Map<Long, List<ByteBuffer>> local = new HashMap<>();

  Fixups(Draft overlay) {
    this.overlay = overlay;
    for (Draft node : overlay.all()) {
      node.properties.replaceAll((name, value) -> value.clone());
    }
  }

  /** Adds to the overlay's own phandles, and to each cell that {@code __local_fixups__} lists. */
  void raiseOwnPhandles(long by) throws IOException {
    List<ByteBuffer> cells = new ArrayList<>();
    for (Draft node : overlay.all()) {
      for (String property : List.of("phandle", "linux,phandle")) {
        if (node.properties.containsKey(property)) {
          if (node.cell(property) == 0 || node.cell(property) + by > LAST_PHANDLE) {
            throw new IOException(property + " of " + node.path + " is malformed or too large");
          }
          cells.add(cell(node, property, 0));
        }
      }
    }
    Draft list = overlay.exactChild("__local_fixups__");
    if (list != null) {
      collect(list, overlay, cells);
    }
    for (ByteBuffer cell : cells) {
      int raised = (int) (cell.getInt(0) + by);
      cell.putInt(0, raised);
      local.computeIfAbsent(Integer.toUnsignedLong(raised), unused -> new ArrayList<>()).add(cell);
    }
  }

  /** The list has the shape of the overlay, and offsets in place of each property's value. */
  private static void collect(Draft list, Draft node, List<ByteBuffer> cells) throws IOException {
    for (Map.Entry<String, byte[]> property : list.properties.entrySet()) {
      ByteBuffer offsets = ByteBuffer.wrap(property.getValue());
      if (offsets.remaining() % Integer.BYTES != 0) {
        throw new IOException(property.getKey() + " of " + list.path + " is not whole cells");
      }
      while (offsets.hasRemaining()) {
        cells.add(cell(node, property.getKey(), offsets.getInt()));
      }
    }
    for (Draft child : list.children()) {
      Draft twin = node.exactChild(child.name);
      if (twin == null) {
        throw new IOException(child.path + " stands for a node that the overlay does not have");
      }
      collect(child, twin, cells);
    }
  }

  /** Gives one of the overlay's own phandles another number, wherever it stands. */
  void renumber(long from, long to) {
    local.getOrDefault(from, List.of()).forEach(cell -> cell.putInt(0, (int) to));
  }

  /** Fills each cell that {@code __fixups__} lists with the phandle of the tree's label. */
  void resolveLabels(Draft tree) throws IOException {
    Draft list = overlay.exactChild("__fixups__");
    if (list == null) {
      return;
    }
    for (String label : list.properties.keySet()) {
      int phandle = (int) phandleOf(label, tree);
      for (String place : list.text(label).orElse("").split("\0", -1)) {
        Matcher parts = PLACE.matcher(place);
        Draft node = parts.matches() ? exactly(parts.group(1)) : null;
        if (node == null) {
          throw new IOException("a fix-up for " + label + " names no place in the overlay");
        }
        cell(node, parts.group(2), Integer.parseInt(parts.group(3))).putInt(0, phandle);
      }
    }
  }

  private @Nullable Draft exactly(String path) {
    Draft node = overlay;
    for (String name : path.split("/", -1)) {
      node = node == null || name.isEmpty() ? node : node.exactChild(name);
    }
    return node;
  }

  private static long phandleOf(String label, Draft tree) throws IOException {
    Draft symbols = tree.exactChild("__symbols__");
    if (symbols == null) {
      throw new IOException(
          "it needs the label %s, but the tree has no labels: compile the tree with dtc -@,"
                  .formatted(label)
              + " or name the node by its path");
    }
    Optional<String> path = symbols.text(label);
    if (path.isEmpty()) {
      Set<String> known = symbols.properties.keySet();
      throw new IOException(
          "it needs the label %s, which the tree does not have".formatted(label)
              + (known.size() > LABELS_SHOWN ? "" : "; it has " + String.join(", ", known)));
    }
    Draft node = tree.find(path.get());
    if (node == null || node.phandle() == 0) {
      throw new IOException(
          "the label " + label + " stands for " + path.get() + ", which is no node with a phandle");
    }
    return node.phandle();
  }

  private static ByteBuffer cell(Draft node, String property, int offset) throws IOException {
    byte[] value = node.properties.get(property);
    if (value == null || offset < 0 || offset > value.length - Integer.BYTES) {
      throw new IOException(
          "a fix-up names offset %s in %s of %s, where there is no cell"
              .formatted(Integer.toUnsignedString(offset), property, node.path));
    }
    return ByteBuffer.wrap(value).slice(offset, Integer.BYTES);
  }
}
