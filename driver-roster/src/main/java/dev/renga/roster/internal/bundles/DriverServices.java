package dev.renga.roster.internal.bundles;

import static org.osgi.service.component.ComponentConstants.COMPONENT_NAME;

import dev.renga.driver.Driver;
import dev.renga.driver.Match;
import dev.renga.roster.Rule;
import dev.renga.roster.internal.match.Clause;
import dev.renga.roster.internal.match.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.ServiceReference;
import org.osgi.service.component.runtime.ServiceComponentRuntime;
import org.osgi.service.component.runtime.dto.ComponentConfigurationDTO;
import org.osgi.service.component.runtime.dto.ComponentDescriptionDTO;

/** Finds the service behind a rule in a started bundle, or says why there is none. */
final class DriverServices {
  private final BundleContext context;
  private final Bundle bundle;

  DriverServices(BundleContext context, Bundle bundle) {
    this.context = context;
    this.bundle = bundle;
  }

  /** Goes by the rule's component, else by the property that names the driver, else the only. */
  ServiceReference<?> find(Rule rule) throws IOException {
    List<ServiceReference<?>> all = registered();
    String component = rule.options().get(Match.COMPONENT);
    if (component != null) {
      Optional<ServiceReference<?>> named = withProperty(all, COMPONENT_NAME, component);
      if (named.isPresent()) {
        return named.get();
      }
      List<ComponentDescriptionDTO> described = components();
      described.removeIf(
          c -> !component.equals(c.name) && !component.equals(c.implementationClass));
      if (!described.isEmpty()) {
        // Another component of the bundle must not stand in for one that is merely not ready.
        return withProperty(all, COMPONENT_NAME, described.get(0).name)
            .orElseThrow(() -> missing(described));
      }
      Optional<ServiceReference<?>> instance = first(all, one -> isInstance(one, component));
      if (instance.isPresent()) {
        return instance.get();
      }
    }
    Optional<ServiceReference<?>> tagged =
        withProperty(all, Match.NAMESPACE, rule.driver().orElseThrow());
    if (tagged.isEmpty() && all.size() > 1) {
      throw new IOException(
          "its bundle has %s Driver services; name one with %s=NAME in the rule"
              .formatted(all.size(), Match.COMPONENT));
    }
    return tagged.or(() -> first(all, one -> true)).orElseThrow(() -> missing(components()));
  }

  /** Gets the service, which activates its component. */
  Driver get(ServiceReference<?> reference) throws IOException {
    Object service = context.getService(reference);
    if (service instanceof Driver driver) {
      return driver;
    }
    if (service != null) {
      unget(reference);
      throw new IOException("it uses another copy of " + Driver.class + "; import the package");
    }
    List<ComponentDescriptionDTO> described = components();
    described.removeIf(c -> !c.name.equals(reference.getProperty(COMPONENT_NAME)));
    throw new IOException(trouble(described).orElse("its Driver service could not be made"));
  }

  void unget(ServiceReference<?> reference) {
    try {
      context.ungetService(reference);
    } catch (IllegalStateException stopped) {
      // The roster has stopped, and the framework has released its services for it.
    }
  }

  private List<ServiceReference<?>> registered() {
    List<ServiceReference<?>> drivers = new ArrayList<>();
    try {
      ServiceReference<?>[] all = bundle.getRegisteredServices();
      for (ServiceReference<?> one : all == null ? List.<ServiceReference<?>>of() : List.of(all)) {
        if (has(one, Constants.OBJECTCLASS, Driver.class.getName())) {
          drivers.add(one);
        }
      }
    } catch (IllegalStateException uninstalled) {
      return List.of();
    }
    drivers.sort(Comparator.reverseOrder());
    return drivers;
  }

  private boolean isInstance(ServiceReference<?> reference, String className) {
    if (reference.getProperty(COMPONENT_NAME) != null) {
      return false;
    }
    Object service = context.getService(reference);
    unget(reference);
    return service != null && service.getClass().getName().equals(className);
  }

  private static Optional<ServiceReference<?>> withProperty(
      List<ServiceReference<?>> all, String key, String value) {
    return first(all, one -> has(one, key, value));
  }

  private static Optional<ServiceReference<?>> first(
      List<ServiceReference<?>> all, Predicate<ServiceReference<?>> test) {
    return all.stream().filter(test).findFirst();
  }

  private static boolean has(ServiceReference<?> reference, String key, String value) {
    Object property = reference.getProperty(key);
    return property != null && Clause.items(property).contains(value);
  }

  private IOException missing(List<ComponentDescriptionDTO> described) {
    return new IOException(
        trouble(described)
            .orElse("its bundle registers no Driver service; mark the class with @Component"));
  }

  private List<ComponentDescriptionDTO> components() {
    return new ArrayList<>(askRuntime(runtime -> runtime.getComponentDescriptionDTOs(bundle)));
  }

  /** What SCR has to say against the first of the components that is in trouble. */
  private Optional<String> trouble(List<ComponentDescriptionDTO> described) {
    for (ComponentDescriptionDTO description : described) {
      String subject = "component " + description.name;
      for (ComponentConfigurationDTO state :
          askRuntime(runtime -> runtime.getComponentConfigurationDTOs(description))) {
        if (state.failure != null) {
          return Optional.of(subject + " failed to activate: " + rootOf(state.failure));
        }
        if (state.unsatisfiedReferences.length > 0) {
          return Optional.of(
              subject + " lacks its reference " + state.unsatisfiedReferences[0].name);
        }
      }
      if ("require".equals(description.configurationPolicy)) {
        return Optional.of(
            subject
                + " needs the configuration "
                + String.join(", ", description.configurationPid));
      }
    }
    return Optional.empty();
  }

  /** The innermost cause in a printed stack trace. */
  private static String rootOf(String trace) {
    String marker = "\nCaused by: ";
    int at = trace.lastIndexOf(marker);
    String rest = at < 0 ? trace : trace.substring(at + marker.length());
    return Words.oneLine(rest.lines().findFirst().orElse(""));
  }

  private <T> Collection<T> askRuntime(Function<ServiceComponentRuntime, Collection<T>> question) {
    ServiceReference<ServiceComponentRuntime> reference =
        context.getServiceReference(ServiceComponentRuntime.class);
    ServiceComponentRuntime runtime = reference == null ? null : context.getService(reference);
    if (reference == null || runtime == null) {
      return List.of();
    }
    try {
      return question.apply(runtime);
    } finally {
      unget(reference);
    }
  }
}
