package dev.renga.fdt.internal;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.Match;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.Machine;
import dev.renga.node.NodeHandle;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Component;

/** The device tree bus: registers every node of the machine's tree, in the order of the blob. */
@Component
@Match(driver = "fdt", bus = "root", filter = "(!(machine=none))")
public final class FdtDriver implements Driver {
  @Override
  public void attach(DriverContext context) throws UnusableDeviceException {
    Machine machine = context.require(Machine.class);
    Machine.Hardware hardware = machine.hardware().orElse(null);
    Node root = new Tree(machine.deviceTree(), context.path() + "/" + NodeSpecs.ROOT_NAME).root();
    registerChildren(root, context.register(NodeSpecs.of(root, hardware)), hardware);
  }

  private static void registerChildren(
      Node node, NodeHandle handle, Machine.@Nullable Hardware hardware) {
    for (Node child : node.childNodes()) {
      registerChildren(child, handle.register(NodeSpecs.of(child, hardware)), hardware);
    }
  }
}
