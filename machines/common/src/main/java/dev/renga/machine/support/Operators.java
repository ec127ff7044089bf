package dev.renga.machine.support;

import dev.renga.console.Commands;
import dev.renga.driver.DriverContext;
import dev.renga.machine.Operator;
import dev.renga.machine.internal.MachineCommands;
import dev.renga.machine.internal.PlugCommands;
import java.util.Map;
import org.osgi.framework.BundleContext;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceRegistration;

/** Makes a machine's operator known for as long as the machine is attached. */
public final class Operators {
  private Operators() {}

  /**
   * Offers the operator as a driver interface and, in a framework, as a service with its commands.
   */
  public static <T extends Operator> void offer(
      Class<T> type, T operator, Settings settings, DriverContext context) {
    context.offer(Operator.class, operator);
    context.offer(type, operator);
    if (settings.bundle().isPresent()) {
      BundleContext bundle = settings.bundle().get();
      String[] types = {Operator.class.getName(), type.getName()};
      context.own(new Service(bundle.registerService(types, operator, null)));
      context.own(
          commands(
              bundle,
              new MachineCommands.Factory(operator),
              "machine:key",
              "machine:pointer",
              "machine:qmp",
              "machine:fault",
              "machine:resize",
              "machine:serial"));
      Object plugging = new PlugCommands.Factory(operator, bundle);
      context.own(commands(bundle, plugging, "dev:plug", "dev:unplug", "dev:slots"));
    }
  }

  /** By name, since the console may be absent, and its classes can wait until they are used. */
  private static Service commands(BundleContext bundle, Object factory, String... names) {
    return new Service(
        bundle.registerService(
            "dev.renga.console.Commands",
            factory,
            FrameworkUtil.asDictionary(Map.of(Commands.NAMES, names))));
  }

  private record Service(ServiceRegistration<?> registration) implements AutoCloseable {
    @Override
    public void close() {
      try {
        registration.unregister();
      } catch (IllegalStateException expected) {
        // The framework took it away when the machine's bundle stopped.
      }
    }
  }
}
