package dev.renga.fdt.internal;

import dev.renga.node.NodeSpec;
import dev.renga.testkit.OutsideProgram;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Trees for tests, compiled by dtc. */
final class Boards {
  private Boards() {}

  /** Compiles a source, even one that dtc finds fault with. */
  static byte[] compile(String source, String... options) throws Exception {
    OutsideProgram dtc = OutsideProgram.require("dtc", "device-tree-compiler");
    Path in = Files.writeString(Files.createTempFile("board", ".dts"), "/dts-v1/;\n" + source);
    Path out = Files.createTempFile("board", ".dtb");
    try {
      List<String> arguments = new ArrayList<>(List.of(options));
      // dtc's own walk of interrupt parents never ends on a loop.
      arguments.addAll(List.of("-f", "-Wno-interrupts_property"));
      arguments.addAll(List.of("-Odtb", "-o", out.toString(), in.toString()));
      dtc.run(arguments.toArray(String[]::new));
      return Files.readAllBytes(out);
    } finally {
      Files.delete(in);
      Files.delete(out);
    }
  }

  static Tree parse(byte[] blob) throws Exception {
    return new Tree(BlobParser.parse(blob), "/fdt/board");
  }

  /** A tree whose root has one address cell and one size cell, and this content. */
  static Tree tree(String content) throws Exception {
    return parse(compile("/ { #address-cells = <1>; #size-cells = <1>;\n" + content + "};"));
  }

  static Node node(Tree tree, String path) {
    return (Node) tree.find(path).orElseThrow();
  }

  static NodeSpec spec(Tree tree, String path) {
    return NodeSpecs.of(node(tree, path), null);
  }

  /** Each interrupt as its controller's path and cells, such as {@code /pic[3, 4]}. */
  static List<String> interrupts(Tree tree, String path) {
    return spec(tree, path).interrupts().stream().map(i -> i.controller() + i.cells()).toList();
  }

  static String reason(Tree tree, String path) {
    return spec(tree, path).reason().orElse("");
  }
}
