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

/** Boots QEMU's RISC-V {@code virt} board. */
@Component
@Match(
    driver = "qemu-riscv",
    bus = "root",
    filter = "(machine=qemu-riscv)",
    timeLimit = 2 * Boot.SECONDS)
public final class QemuRiscvDriver implements Driver {
  private final Settings settings;

  /** Takes its settings from the framework properties. */
  @Activate
  public QemuRiscvDriver(BundleContext bundle) {
    this(new Settings(bundle));
  }

  private QemuRiscvDriver(Settings settings) {
    this.settings = settings;
  }

  /** A driver for use with no framework, with these in place of the framework properties. */
  public static Driver with(Map<String, String> properties) {
    return new QemuRiscvDriver(new Settings(properties));
  }

  @Override
  public void attach(DriverContext context) throws IOException, InterruptedException {
    new Boot(Architecture.RISCV, settings, context).run();
  }
}
