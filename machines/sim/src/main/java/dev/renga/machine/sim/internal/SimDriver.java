package dev.renga.machine.sim.internal;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.Match;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.Machine;
import dev.renga.machine.SimOperator;
import dev.renga.machine.support.Disk;
import dev.renga.machine.support.Disks;
import dev.renga.machine.support.Operators;
import dev.renga.machine.support.Settings;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;

/** Boots the simulator, which is also the machine when none is named. */
@Component
@Match(driver = "sim", bus = "root", filter = "(|(machine=sim)(!(machine=*)))")
public final class SimDriver implements Driver {
  private final Settings settings;

  /** Takes its settings from the framework properties. */
  @Activate
  public SimDriver(BundleContext bundle) {
    this(new Settings(bundle));
  }

  private SimDriver(Settings settings) {
    this.settings = settings;
  }

  /** A driver for use with no framework, with these in place of the framework properties. */
  public static Driver with(Map<String, String> properties) {
    return new SimDriver(new Settings(properties));
  }

  @Override
  public void attach(DriverContext context) throws IOException {
    boolean legacy;
    try {
      legacy = settings.flag("renga.machine.sim.legacy");
    } catch (IllegalArgumentException e) {
      throw new UnusableDeviceException(String.valueOf(e.getMessage()), e);
    }
    List<Disk> disks = Disks.open(settings, Board.MAX_DISKS, context);
    Simulator simulator = context.own(new Simulator(disks, legacy));
    context.offer(Machine.class, simulator);
    Operators.offer(SimOperator.class, simulator, settings, context);
  }
}
