package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.Names;
import dev.renga.devfs.Devfs;
import dev.renga.driver.Action;
import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.roster.DriverInfo;
import dev.renga.roster.Roster;
import java.time.Duration;
import java.util.List;

/** What the commands work on, and how the names that users type are found there. */
record Services(DeviceManager manager, Roster roster, Devfs devfs, Action stopFramework) {
  /** How long a command waits for the tree to settle, unless told otherwise. */
  static final Duration SETTLE_TIME = Duration.ofSeconds(60);

  Tree tree() {
    return new Tree(manager.nodes());
  }

  /** The node at a path, or at any unambiguous end of one. */
  NodeInfo node(String typed) {
    return manager.node(typed).orElseGet(() -> tree().resolve(typed));
  }

  Names driverNames() {
    return driverNames(roster.drivers());
  }

  static Names driverNames(List<DriverInfo> drivers) {
    return new Names(
        "driver", "driver:list", drivers.stream().map(DriverInfo::name).distinct().toList());
  }

  Names devicePaths() {
    return Names.devices(devfs);
  }

  void settle() throws InterruptedException {
    settle(SETTLE_TIME);
  }

  void settle(Duration timeout) throws InterruptedException {
    if (!manager.settle(timeout)) {
      String busy =
          manager.nodes().stream()
              .filter(Services::isPending)
              .findFirst()
              .map(node -> ": " + node.path() + " is not done; see dev:why")
              .orElse("");
      throw new CommandException(
          "the tree did not settle within " + Arguments.format(timeout) + busy);
    }
  }

  private static boolean isPending(NodeInfo node) {
    return node.state() == NodeState.CHANGING
        || node.attempts().stream().anyMatch(attempt -> attempt.retryPending());
  }
}
