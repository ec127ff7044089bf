package dev.renga.virtio.testkit;

import dev.renga.driver.Driver;
import dev.renga.roster.Rule;
import dev.renga.testkit.DriverRig;

/** A {@link DriverRig} on a {@link FakeDevice}. */
public final class VirtioRig extends DriverRig {
  private VirtioRig(FakeDevice device, Rule rule, Driver driver) {
    super(device, rule, driver);
  }

  /** Offers the device to the driver, and waits for the tree to settle. */
  public static VirtioRig start(FakeDevice device, Driver driver) {
    return start(device, Rule.forDriver("tested"), driver);
  }

  /** As above, with a rule that gives the driver's name and options. */
  public static VirtioRig start(FakeDevice device, Rule rule, Driver driver) {
    return new VirtioRig(device, rule, driver);
  }
}
