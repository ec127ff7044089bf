package dev.renga.console.internal;

import static java.util.stream.Collectors.joining;

import dev.renga.console.Output;
import dev.renga.console.Text;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Nodes in Graphviz's DOT language. They go by number, so that a name is only ever a label. */
final class DotGraph {
  /** Graphviz refuses a string of over 16 KiB, and an escape takes seven bytes. */
  private static final int LONGEST_LINE = 200;

  private static final int DEVFS_PATHS_SHOWN = 4;

  private DotGraph() {}

  /** Prints the nodes, each parent before its children, with the links between them. */
  static void print(List<NodeInfo> nodes, Output out) {
    out.line("digraph renga {");
    out.line("  graph [rankdir=LR, nodesep=0.12, ranksep=0.45];");
    out.line("  node [shape=box, style=\"rounded,filled\", fontname=Helvetica, fontsize=11];");
    out.line("  edge [arrowhead=none, color=gray60];");
    Map<String, String> ids = new HashMap<>();
    for (NodeInfo node : nodes) {
      String id = "n" + ids.size();
      ids.put(node.path(), id);
      out.line(
          "  %s [label=%s, tooltip=%s, fillcolor=\"%s\"];"
              .formatted(
                  id,
                  quote(label(node), out.text()),
                  quote(List.of(node.path(), Words.status(node)), out.text()),
                  colour(node.state())));
      node.parent().map(ids::get).ifPresent(parent -> out.line("  " + parent + " -> " + id + ";"));
    }
    out.line("  edge [arrowhead=normal, color=\"#7c4ddb\", style=dashed, constraint=false];");
    for (NodeInfo node : nodes) {
      for (String supplier : node.suppliers()) {
        if (ids.containsKey(supplier)) {
          out.line("  " + ids.get(node.path()) + " -> " + ids.get(supplier) + ";");
        }
      }
    }
    out.line("}");
  }

  private static List<String> label(NodeInfo node) {
    List<String> lines = new ArrayList<>(List.of(Tree.name(node)));
    node.driver().ifPresent(lines::add);
    if (node.state() != NodeState.ATTACHED && node.state() != NodeState.UNMATCHED) {
      lines.add("(" + node.state() + ")");
    }
    node.devfs().stream().limit(DEVFS_PATHS_SHOWN).forEach(lines::add);
    return lines;
  }

  /** In a label, Graphviz obeys backslashes and also HTML's entities. */
  private static String quote(List<String> lines, Text text) {
    return lines.stream()
        .map(line -> line.length() > LONGEST_LINE ? line.substring(0, LONGEST_LINE) + "..." : line)
        .map(text::escape)
        .map(line -> line.replace("\\", "\\\\").replace("\"", "\\\"").replace("&", "&amp;"))
        .collect(joining("\\n", "\"", "\""));
  }

  private static String colour(NodeState state) {
    return switch (state) {
      case ATTACHED -> "#cdeed8";
      case FAILED -> "#f8c9c9";
      case WAITING -> "#ffe6b0";
      case CHANGING -> "#c5ecf4";
      case SUSPENDED -> "#e0d3fa";
      case DECLINED -> "#ece2d0";
      case DISABLED -> "#d9dce2";
      case DESCRIBED -> "#dce8fb";
      case UNMATCHED -> "#ffffff";
    };
  }
}
