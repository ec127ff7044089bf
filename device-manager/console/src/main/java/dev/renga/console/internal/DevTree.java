package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.Json;
import dev.renga.console.Output;
import dev.renga.console.Table;
import dev.renga.console.Text;
import dev.renga.manager.NodeInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.felix.service.command.Descriptor;

/** {@code dev:tree}. */
final class DevTree extends RengaCommand {
  /** The strokes of the drawing: before a child, before the last child, and past a child. */
  private record Strokes(String branch, String lastBranch, String trunk) {}

  DevTree(String name, Services services) {
    super(name, services);
  }

  @Descriptor("show the nodes as a tree, with their drivers and devfs paths")
  public void tree(
      @Descriptor(
              """
          [NODE] [--json] [--dot]
                NODE    show only this node and those beneath it
                --json  print JSON: the top node, with the others nested as "children"
                --dot   print a graph for Graphviz, with arrows to the suppliers\
          """)
          Arguments arguments) {
    Tree tree = services.tree();
    NodeInfo top = tree.top(arguments.find("NODE"));
    Output out = arguments.out();
    if (arguments.has("--dot")) {
      if (arguments.wantsJson()) {
        throw arguments.error("--dot and --json exclude each other");
      }
      DotGraph.print(tree.subtree(top), out);
      return;
    }
    if (arguments.wantsJson()) {
      out.json(json(tree, top));
      return;
    }
    Strokes strokes =
        out.text() == Text.UNICODE
            ? new Strokes("├─ ", "└─ ", "│  ")
            : new Strokes("|- ", "`- ", "|  ");
    Table table = new Table();
    new Drawing(tree, new Wants(tree, services.roster().drivers()), strokes, table)
        .draw(top, top.path(), "");
    table.print(out);
  }

  private static Json json(Tree tree, NodeInfo node) {
    return Shapes.node(node)
        .with("children", tree.children(node).stream().map(child -> json(tree, child)));
  }

  private record Drawing(Tree tree, Wants wants, Strokes strokes, Table table) {
    void draw(NodeInfo node, String label, String indent) {
      List<NodeInfo> children = tree.children(node);
      table.indentedRow(
          children.isEmpty() ? indent : indent + strokes.trunk,
          label,
          node.driver().orElse(""),
          remarks(node));
      for (int i = 0; i < children.size(); i++) {
        boolean last = i == children.size() - 1;
        draw(
            children.get(i),
            indent + (last ? strokes.lastBranch : strokes.branch) + Tree.name(children.get(i)),
            indent + (last ? "   " : strokes.trunk));
      }
    }

    private String remarks(NodeInfo node) {
      List<String> remarks = new ArrayList<>(node.devfs());
      Optional<String> reason = node.reason();
      switch (node.state()) {
        case ATTACHED -> reason.ifPresent(text -> remarks.add("warning: " + text));
        case UNMATCHED -> {
          wants.need(node).ifPresent(need -> remarks.add("no driver"));
          reason.ifPresent(text -> remarks.add("(" + text + ")"));
        }
        case DESCRIBED -> {
          if (!Words.candidates(node).isEmpty()) {
            remarks.add("candidates: " + String.join(", ", Words.candidates(node)));
          }
        }
        default -> remarks.add(Words.state(node.state(), reason.orElse("")));
      }
      return String.join("  ", remarks);
    }
  }
}
