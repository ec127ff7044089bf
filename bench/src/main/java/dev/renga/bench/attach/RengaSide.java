package dev.renga.bench.attach;

import dev.renga.embedded.InProcess;
import dev.renga.manager.DeviceManager;
import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;

/** Registers the drivers with the roster, and then the nodes. */
public final class RengaSide {
  private RengaSide() {}

  /** Takes the distribution, a folder for the cache, and the number of nodes. */
  public static void main(String[] arguments) throws Exception {
    int nodes = Integer.parseInt(arguments[2]);
    Map<String, String> machine = Map.of(DeviceManager.MACHINE_PROPERTY, "none");
    try (InProcess renga =
        new InProcess(Path.of(arguments[0]), Path.of(arguments[1]), machine, Set.of())) {
      Tally tally = new Tally(nodes);
      for (int i = 0; i < AttachBenchmark.DRIVERS; i++) {
        int id = i;
        Rule rule = Rule.forDriver("driver-" + id).where("bus", "bench").where("id", id);
        renga
            .roster()
            .add(rule, node -> tally.attached(id, node.attributes().integer("id").orElseThrow()));
      }
      for (int i = 0; i < nodes; i++) {
        Attributes attributes = Attributes.ofBus("bench").with("id", i % AttachBenchmark.DRIVERS);
        renga.manager().register(NodeSpec.builder("node-" + i, attributes).build());
      }
      renga.settle();
      tally.printSeconds();
    }
  }
}
