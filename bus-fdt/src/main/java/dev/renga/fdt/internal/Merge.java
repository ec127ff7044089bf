package dev.renga.fdt.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.renga.fdt.internal.BlobParser.RawNode;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One application of an overlay to a tree, with the result that libfdt gives. */
final class Merge {
  static final int MAX_FRAGMENTS = 1024;

  private static final String CONTENT = "__overlay__";
  private static final Pattern IN_FRAGMENT = Pattern.compile("/([^/]+)/__overlay__(?:/(.*))?");

  private final Draft tree;
  private final Draft overlay;
  private final Fixups fixups;
  private final Map<Long, Draft> byPhandle = new HashMap<>();

  /** By the fragment's name, its target's path as the overlay's labels are to spell it. */
  private final Map<String, String> targets = new LinkedHashMap<>();

  Merge(Draft tree, RawNode overlay) {
    this.tree = tree;
    this.overlay = Draft.of(overlay);
    fixups = new Fixups(this.overlay);
    tree.all().forEach(this::index);
  }

  private void index(Draft node) {
    if (node.phandle() != 0 && node.phandle() != 0xffff_ffffL) {
      byPhandle.putIfAbsent(node.phandle(), node);
    }
  }

  long highestPhandle() {
    return byPhandle.keySet().stream().max(Long::compare).orElse(0L);
  }

  /**
   * Edits the tree, which is of no further use if this throws.
   *
   * @param phandleOffset what to add to the overlay's own phandles
   * @return the paths of the nodes that the fragments went into
   */
  List<String> run(long phandleOffset) throws IOException {
    List<Draft> fragments =
        overlay.children().stream().filter(node -> node.exactChild(CONTENT) != null).toList();
    if (fragments.isEmpty()) {
      throw new IOException(
          "it is a device tree with no fragments; an overlay's source starts with /plugin/;");
    } else if (fragments.size() > MAX_FRAGMENTS) {
      throw new IOException("it has over " + MAX_FRAGMENTS + " fragments");
    }
    fixups.raiseOwnPhandles(phandleOffset);
    fixups.resolveLabels(tree);
    for (Draft fragment : fragments) {
      keepPhandles(target(fragment), content(fragment));
    }
    Set<String> changed = new LinkedHashSet<>();
    for (Draft fragment : fragments) {
      Draft target = target(fragment);
      if (target == null) {
        throw new IOException(fragment.name + " " + whyNoTarget(fragment));
      }
      merge(target, content(fragment));
      changed.add(target.path);
      Optional<String> spelt =
          fragment.text("target-path").filter(p -> fragment.cell("target") == 0);
      targets.put(fragment.name, spelt.orElse(target.path));
    }
    addLabels();
    if (tree.all().size() > BlobParser.MAX_NODES) {
      throw new IOException("the tree would have over " + BlobParser.MAX_NODES + " nodes");
    }
    return List.copyOf(changed);
  }

  private static Draft content(Draft fragment) {
    return requireNonNull(fragment.exactChild(CONTENT));
  }

  private @Nullable Draft target(Draft fragment) {
    long phandle = fragment.cell("target");
    return phandle != 0
        ? byPhandle.get(phandle)
        : fragment.text("target-path").map(tree::find).orElse(null);
  }

  private static String whyNoTarget(Draft fragment) {
    long phandle = fragment.cell("target");
    Optional<String> wanted =
        phandle != 0
            ? Optional.of("phandle 0x" + Long.toHexString(phandle))
            : fragment.text("target-path");
    return wanted
        .map(what -> "is for " + what + ", which the tree does not have")
        .orElse("has neither a target nor a target-path");
  }

  /** A node that the overlay labels again keeps its phandle, or references to it would break. */
  private void keepPhandles(@Nullable Draft node, Draft content) {
    if (node != null) {
      if (node.phandle() != 0 && content.phandle() != 0) {
        fixups.renumber(content.phandle(), node.phandle());
      }
      content.children().forEach(child -> keepPhandles(node.child(child.name), child));
    }
  }

  private void merge(Draft node, Draft content) throws IOException {
    node.properties.putAll(content.properties);
    index(node);
    for (Draft child : content.children()) {
      merge(node.childOrNew(child.name), child);
    }
  }

  private void addLabels() throws IOException {
    Draft labels = overlay.exactChild("__symbols__");
    if (labels == null) {
      return;
    }
    Draft symbols = tree.childOrNew("__symbols__");
    for (String label : labels.properties.keySet()) {
      String place = labels.text(label).orElse("");
      Matcher parts = IN_FRAGMENT.matcher(place);
      if (!place.startsWith("/") || (parts.matches() && !targets.containsKey(parts.group(1)))) {
        throw new IOException("its label " + label + " stands for no node of the overlay");
      }
      // A label outside the fragments' content has no node in the result.
      if (parts.matches()) {
        String target = requireNonNull(targets.get(parts.group(1)));
        String path =
            (target.equals("/") ? "" : target) + "/" + Objects.toString(parts.group(2), "");
        symbols.properties.put(label, (path + "\0").getBytes(UTF_8));
      }
    }
  }
}
