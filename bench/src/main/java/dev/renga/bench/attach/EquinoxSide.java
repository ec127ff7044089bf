package dev.renga.bench.attach;

import dev.renga.bench.BareFelix;
import dev.renga.bench.Bench;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceReference;
import org.osgi.service.device.Constants;
import org.osgi.service.device.Device;
import org.osgi.service.device.Driver;

/** Registers the drivers as Device Access services, and then the devices. */
public final class EquinoxSide {
  private EquinoxSide() {}

  /** Takes the distribution, a folder for the cache, and the number of devices. */
  public static void main(String[] arguments) throws Exception {
    int devices = Integer.parseInt(arguments[2]);
    BareFelix felix =
        new BareFelix(
            Path.of(arguments[1]),
            "org.osgi.service.device;version=1.1,org.osgi.service.log;version=1.5");
    felix.start(
        List.of(
            Path.of(arguments[0], "bundles/platform/org.apache.felix.log.jar"),
            Bench.library("org.eclipse.equinox.supplement"),
            Bench.library("org.eclipse.equinox.device")));
    BundleContext context = felix.context();
    Tally tally = new Tally(devices);
    for (int id = 0; id < AttachBenchmark.DRIVERS; id++) {
      context.registerService(
          Driver.class,
          new OneId(id, context, tally),
          FrameworkUtil.asDictionary(Map.of(Constants.DRIVER_ID, "driver-" + id)));
    }
    String[] category = {"bench"};
    for (int i = 0; i < devices; i++) {
      int id = i % AttachBenchmark.DRIVERS;
      context.registerService(
          Device.class,
          () -> {},
          FrameworkUtil.asDictionary(Map.of(Constants.DEVICE_CATEGORY, category, "id", id)));
    }
    tally.printSeconds();
    System.exit(0);
  }

  private record OneId(int id, BundleContext context, Tally tally) implements Driver {
    @Override
    public int match(ServiceReference<?> device) {
      return device.getProperty("id").equals(id) ? 100 : Device.MATCH_NONE;
    }

    @Override
    public @Nullable String attach(ServiceReference<?> device) {
      context.getService(device);
      tally.attached(id, (Integer) device.getProperty("id"));
      return null;
    }
  }
}
