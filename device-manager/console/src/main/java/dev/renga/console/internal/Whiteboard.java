package dev.renga.console.internal;

import dev.renga.console.Commands;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.Function;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceFactory;
import org.osgi.framework.ServiceObjects;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.ServiceRegistration;
import org.osgi.util.tracker.ServiceTracker;

/** Offers Gogo each command of each {@link Commands} service, and gets none before it is used. */
final class Whiteboard extends ServiceTracker<Commands, List<ServiceRegistration<?>>> {
  private static final System.Logger LOG = System.getLogger(Whiteboard.class.getName());

  Whiteboard(BundleContext context) {
    super(context, "dev.renga.console.Commands", null);
  }

  /** Registers one command with Gogo. */
  static ServiceRegistration<?> register(
      BundleContext context, String name, ServiceFactory<Function> command) {
    int colon = name.indexOf(':');
    Map<String, String> properties =
        Map.of(
            CommandProcessor.COMMAND_SCOPE, name.substring(0, colon),
            CommandProcessor.COMMAND_FUNCTION, name.substring(colon + 1));
    return context.registerService(Function.class, command, FrameworkUtil.asDictionary(properties));
  }

  /** The names of the commands on offer. */
  List<String> names() {
    return getTracked().keySet().stream().flatMap(service -> names(service).stream()).toList();
  }

  private static List<String> names(ServiceReference<?> service) {
    Object names = service.getProperty(Commands.NAMES);
    if (names instanceof String[] several) {
      return List.of(several);
    }
    return names instanceof String one ? List.of(one) : List.of();
  }

  @Override
  public List<ServiceRegistration<?>> addingService(ServiceReference<Commands> service) {
    List<String> names = names(service);
    List<ServiceRegistration<?>> registrations = new ArrayList<>();
    if (names.isEmpty() || names.stream().anyMatch(name -> name.indexOf(':') < 1)) {
      refuse(service, "name each as SCOPE:NAME in @CommandNames");
    } else if (!Constants.SCOPE_PROTOTYPE.equals(service.getProperty(Constants.SERVICE_SCOPE))) {
      refuse(service, "give their component scope = ServiceScope.PROTOTYPE");
    } else {
      for (String name : names) {
        registrations.add(
            register(context, name, new Offered(name, context.getServiceObjects(service))));
      }
    }
    return registrations;
  }

  private static void refuse(ServiceReference<?> service, String fix) {
    LOG.log(Level.WARNING, "the commands of " + service.getBundle() + " are left out: " + fix);
  }

  @Override
  public void removedService(
      ServiceReference<Commands> service, List<ServiceRegistration<?>> registrations) {
    registrations.forEach(ServiceRegistration::unregister);
  }

  private record Offered(String name, @Nullable ServiceObjects<Commands> instances)
      implements ServiceFactory<Function> {
    @Override
    public @Nullable Function getService(Bundle user, ServiceRegistration<Function> registration) {
      Commands commands = instances == null ? null : instances.getService();
      return commands == null ? null : commands.select(name);
    }

    @Override
    public void ungetService(
        Bundle user, ServiceRegistration<Function> registration, Function command) {
      if (instances != null) {
        instances.ungetService((Commands) command);
      }
    }
  }
}
