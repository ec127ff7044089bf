package dev.renga.pci.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.driver.Driver;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.MemoryWindow;
import dev.renga.roster.Rule;
import dev.renga.testkit.DriverRig;
import dev.renga.testkit.Rig;
import java.util.List;
import java.util.Optional;

/** The bus's two drivers on a backplane, whose chips are known by their serials. */
final class Bench implements AutoCloseable {
  final Backplane plane = new Backplane();
  final Rig rig = Rig.start();

  Chip root() {
    return plane.root;
  }

  void boot() {
    plane.plug(rig, Rule.forDriver("pci"), new EcamDriver());
    rig.settle();
  }

  void drive(Chip chip, Driver driver) {
    rig.add(Rule.forDriver("driver" + chip.serial).where("device-id", chip.serial), driver);
  }

  void restart(String path) {
    rig.manager().restart(path);
    rig.settle();
  }

  Optional<NodeInfo> find(Chip chip) {
    return rig.manager().nodes().stream()
        .filter(node -> node.attributes().integer("device-id").orElse(-1) == chip.serial)
        .findFirst();
  }

  NodeInfo node(Chip chip) {
    DriverRig.await("a node for chip " + chip.serial, () -> find(chip).isPresent());
    rig.settle();
    return find(chip).orElseThrow();
  }

  List<NodeInfo> failed() {
    return rig.manager().nodes().stream().filter(n -> n.state() == NodeState.FAILED).toList();
  }

  /** Each BAR of the chip, and no other, answers at both ends of the window that its node shows. */
  void assertReachable(Chip chip) {
    NodeInfo node = node(chip);
    assertThat(node.state()).as("%s", node.reason()).isNotEqualTo(NodeState.FAILED);
    assertThat(node.memory()).hasSameSizeAs(chip.sizes.keySet());
    for (MemoryWindow window : node.memory()) {
      int index = Integer.parseInt(window.name().substring("bar".length()));
      assertThat(window.size()).isEqualTo(chip.sizes.get(index));
      for (long address : new long[] {window.address(), window.address() + window.size() - 4}) {
        assertThat(plane.read(address, 4))
            .as("%s of %s", window, node.path())
            .isEqualTo(8L * chip.serial + index);
      }
    }
  }

  @Override
  public void close() {
    rig.close();
  }
}
