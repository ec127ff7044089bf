package dev.renga.fdt.internal;

import dev.renga.console.Commands;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.Match;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.Machine;
import java.io.File;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceRegistration;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;

/** The device tree bus: registers every node of the machine's tree, and takes overlays. */
@Component
@Match(driver = "fdt", bus = "root", filter = "(!(machine=none))")
public final class FdtDriver implements Driver {
  /** Null where there is no framework. */
  private volatile @Nullable BundleContext bundle;

  @Activate
  void activate(BundleContext context) {
    bundle = context;
  }

  @Override
  public void attach(DriverContext context) throws UnusableDeviceException {
    Machine machine = context.require(Machine.class);
    BundleContext framework = bundle;
    Bus bus = new Bus(context, machine, store(framework));
    if (framework != null) {
      // By name, since the console may be absent, and its classes can wait until they are used.
      context.own(
          new Command(
              framework.registerService(
                  "dev.renga.console.Commands",
                  new OverlayCommands.Factory(bus, framework),
                  FrameworkUtil.asDictionary(Map.of(Commands.NAMES, "dev:overlay")))));
    }
  }

  /** The bundle's data area outlasts an update, and the framework's UUID lasts for one run. */
  private static OverlayStore store(@Nullable BundleContext framework) {
    File file = framework == null ? null : framework.getDataFile("overlays");
    return framework == null || file == null
        ? new OverlayStore(null, "")
        : new OverlayStore(file.toPath(), framework.getProperty(Constants.FRAMEWORK_UUID));
  }

  private record Command(ServiceRegistration<?> registration) implements AutoCloseable {
    @Override
    public void close() {
      try {
        registration.unregister();
      } catch (IllegalStateException expected) {
        // The framework took it away when the bundle stopped.
      }
    }
  }
}
