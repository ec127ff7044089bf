package dev.renga.machine.internal;

import dev.renga.console.CommandException;
import dev.renga.machine.Slots.Slot;
import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** What the tree shows of one of QEMU's slots. */
record SlotNodes(DeviceManager manager, Slot slot) {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private Optional<NodeInfo> port(List<NodeInfo> all) {
    return all.stream()
        .filter(node -> node.attributes().text("pci.address").orElse("").equals(slot.address()))
        .findFirst();
  }

  /** The nodes beneath the port. */
  List<NodeInfo> within(List<NodeInfo> all) {
    return port(all)
        .map(port -> all.stream().filter(n -> n.path().startsWith(port.path() + "/")).toList())
        .orElse(List.of());
  }

  /** Whether, once the tree has settled, the port has a driver. */
  boolean isWatched() throws InterruptedException {
    manager.settle(PATIENCE);
    return port(manager.nodes()).filter(port -> port.state() == NodeState.ATTACHED).isPresent();
  }

  /**
   * Waits until the port shows that it is empty, or holds as many functions, and the tree has
   * settled. Settling alone would not do, as it cannot know of an interrupt that is on its way.
   */
  List<NodeInfo> await(int functions) throws InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!shows(functions)) {
      if (!isWatched() || System.nanoTime() - deadline > 0) {
        throw new CommandException(
            "QEMU has changed the slot of " + slot.port() + ", but no driver of the port saw it");
      }
      TimeUnit.MILLISECONDS.sleep(2);
    }
    manager.settle(PATIENCE);
    return within(manager.nodes());
  }

  private boolean shows(int functions) {
    List<NodeInfo> all = manager.nodes();
    Optional<String> port = port(all).map(NodeInfo::path);
    long shown = all.stream().filter(node -> node.parent().equals(port)).count();
    return port.isPresent() && (functions == 0 ? shown == 0 : shown >= functions);
  }
}
