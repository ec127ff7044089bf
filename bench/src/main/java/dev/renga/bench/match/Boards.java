package dev.renga.bench.match;

import dev.renga.fdt.internal.FdtDriver;
import dev.renga.hardware.Machine;
import dev.renga.manager.NodeInfo;
import dev.renga.node.Attributes;
import dev.renga.node.Value;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The nodes that the device tree bus registers for real boards. */
final class Boards {
  private Boards() {}

  private static final class Board implements Machine {
    private final byte[] blob;

    Board(byte[] blob) {
      this.blob = blob;
    }

    @Override
    public byte[] deviceTree() {
      return blob;
    }

    @Override
    public Optional<Hardware> hardware() {
      return Optional.empty();
    }
  }

  static List<Path> in(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder.toRealPath())) {
      return files.filter(file -> file.toString().endsWith(".dtb")).sorted().toList();
    }
  }

  static List<Device> nodesOf(Path dtb) throws IOException {
    Board board = new Board(Files.readAllBytes(dtb));
    try (Rig rig = Rig.start()) {
      rig.add(
          Rule.forDriver("board").where("bus", "root"),
          context -> context.offer(Machine.class, board));
      rig.add(Rule.forDriver("fdt").where("bus", "root"), new FdtDriver());
      rig.settle();
      List<Device> nodes =
          rig.manager().nodes().stream()
              .map(NodeInfo::attributes)
              .filter(node -> node.text("fdt.path").isPresent())
              .map(node -> new Device(node, modalias(node)))
              .toList();
      if (nodes.isEmpty()) {
        throw new IOException(dtb + " did not load: " + rig.node("fdt").reason().orElse(""));
      }
      return nodes;
    }
  }

  /** As the kernel's {@code of_modalias} writes it. */
  private static String modalias(Attributes node) {
    StringBuilder alias = new StringBuilder("of:N").append(node.text("fdt.name").orElse(""));
    alias.append('T').append(node.text("device_type").orElse("(null)"));
    for (Value compatible : node.values("compatible")) {
      alias.append('C').append(compatible.toString().replace(' ', '_'));
    }
    return alias.toString();
  }
}
