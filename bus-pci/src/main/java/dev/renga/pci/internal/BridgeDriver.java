package dev.renga.pci.internal;

import dev.renga.driver.DeclinedException;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.pci.PciMatch;
import org.osgi.service.component.annotations.Component;

/** Registers the functions behind a bridge or a port, and runs its hot-plug slot if it has one. */
@Component
@PciMatch(driver = "pci-bridge", baseClass = 6, subclass = 4)
@PciMatch(driver = "pci-bridge", baseClass = 6, subclass = BridgeDriver.HOST, score = 1)
public final class BridgeDriver implements Driver {
  static final int HOST = 0;

  @Override
  public void attach(DriverContext context) throws Exception {
    if (context.attributes().integer("subclass").orElseThrow() == HOST) {
      // The host bridge's own function: the driver of the node above does all there is to do.
      return;
    }
    Domain.Branch branch =
        context
            .findBus(Domain.Branch.class)
            .orElseThrow(() -> new DeclinedException("the bus has not set it up as a bridge"));
    Slot slot = branch.bridge().slot;
    if (slot != null) {
      HotPlug.attach(context, branch, slot);
      return;
    }
    for (Function function : branch.bridge().children) {
      context.register(branch.domain().describe(function));
    }
  }
}
