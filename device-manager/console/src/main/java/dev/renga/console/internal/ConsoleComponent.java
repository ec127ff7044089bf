package dev.renga.console.internal;

import dev.renga.devfs.Devfs;
import dev.renga.manager.DeviceManager;
import dev.renga.roster.Roster;
import java.util.ArrayList;
import java.util.List;
import org.apache.felix.service.command.CommandSessionListener;
import org.apache.felix.service.command.Function;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.ServiceFactory;
import org.osgi.framework.ServiceRegistration;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/**
 * Offers the commands to Gogo. Each must be a service of its own, and a component for each would
 * slow the boot, so this one registers them all.
 */
@Component
public final class ConsoleComponent {
  private final List<ServiceRegistration<?>> registrations = new ArrayList<>();
  private final Whiteboard whiteboard;

  /** Registers the commands. */
  @Activate
  public ConsoleComponent(
      BundleContext context,
      @Reference DeviceManager manager,
      @Reference Roster roster,
      @Reference Devfs devfs) {
    Bundle framework = context.getBundle(Constants.SYSTEM_BUNDLE_LOCATION);
    Services services = new Services(manager, roster, devfs, framework::stop);
    whiteboard = new Whiteboard(context);
    whiteboard.open();
    if (seesGogoRuntime()) {
      registrations.add(
          context.registerService(
              CommandSessionListener.class, new SessionSetup(services, whiteboard::names), null));
    }
    for (String name : Catalogue.NAMES) {
      registrations.add(Whiteboard.register(context, name, new OnDemand(name, services)));
    }
  }

  /** Karaf keeps it to itself, and has help, completion and a search path of its own. */
  private static boolean seesGogoRuntime() {
    try {
      ConsoleComponent.class.getClassLoader().loadClass("org.apache.felix.gogo.runtime.Closure");
      return true;
    } catch (ClassNotFoundException e) {
      return false;
    }
  }

  @Deactivate
  void deactivate() {
    registrations.forEach(ServiceRegistration::unregister);
    whiteboard.close();
  }

  private record OnDemand(String name, Services services) implements ServiceFactory<Function> {
    @Override
    public Function getService(Bundle user, ServiceRegistration<Function> registration) {
      return Catalogue.create(name, services);
    }

    @Override
    public void ungetService(
        Bundle user, ServiceRegistration<Function> registration, Function command) {
      // A command holds nothing between calls.
    }
  }
}
