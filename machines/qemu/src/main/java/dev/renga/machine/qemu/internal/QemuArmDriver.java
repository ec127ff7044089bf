package dev.renga.machine.qemu.internal;

import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.Match;
import dev.renga.machine.support.Settings;
import java.io.IOException;
import java.util.Map;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;

/** Boots QEMU's AArch64 {@code virt} board. */
@Component
@Match(
    driver = "qemu-arm",
    bus = "root",
    filter = "(machine=qemu-arm)",
    timeLimit = 2 * Boot.SECONDS)
public final class QemuArmDriver implements Driver {
  private final Settings settings;

  /** Takes its settings from the framework properties. */
  @Activate
  public QemuArmDriver(BundleContext bundle) {
    this(new Settings(bundle));
  }

  private QemuArmDriver(Settings settings) {
    this.settings = settings;
  }

  /** A driver for use with no framework, with these in place of the framework properties. */
  public static Driver with(Map<String, String> properties) {
    return new QemuArmDriver(new Settings(properties));
  }

  @Override
  public void attach(DriverContext context) throws IOException, InterruptedException {
    new Boot(Architecture.ARM, settings, context).run();
  }
}
