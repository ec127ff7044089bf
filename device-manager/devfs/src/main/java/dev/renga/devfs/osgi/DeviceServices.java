package dev.renga.devfs.osgi;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.CharDevice;
import dev.renga.devfs.Device;
import dev.renga.spi.Publisher;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.osgi.framework.Bundle;
import org.osgi.framework.ServiceReference;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ReferenceCardinality;
import org.osgi.service.component.annotations.ReferencePolicy;

/** Publishes the devices that bundles register as plain services with a path property. */
@Component(service = {})
public final class DeviceServices {
  private static final Logger LOG = System.getLogger(DeviceServices.class.getName());
  private static final String HAS_PATH = "(" + Device.PATH + "=*)";
  private static final Duration TIME_LIMIT = Duration.ofSeconds(10);

  private final Publisher publisher;
  private final Map<ServiceReference<?>, Publisher.Binding> published = new ConcurrentHashMap<>();
  private final Map<ServiceReference<?>, Device> refused = new ConcurrentHashMap<>();

  /** For Declarative Services. */
  @Activate
  public DeviceServices(@Reference Publisher publisher) {
    this.publisher = publisher;
  }

  @Reference(
      target = HAS_PATH,
      cardinality = ReferenceCardinality.MULTIPLE,
      policy = ReferencePolicy.DYNAMIC)
  void addStream(CharDevice device, ServiceReference<CharDevice> service) {
    publish(service, device, Level.WARNING);
  }

  void removeStream(ServiceReference<CharDevice> service) {
    withdraw(service);
  }

  @Reference(
      target = HAS_PATH,
      cardinality = ReferenceCardinality.MULTIPLE,
      policy = ReferencePolicy.DYNAMIC)
  void addDisk(BlockDevice device, ServiceReference<BlockDevice> service) {
    publish(service, device, Level.WARNING);
  }

  void removeDisk(ServiceReference<BlockDevice> service) {
    withdraw(service);
  }

  @Reference(
      target = HAS_PATH,
      cardinality = ReferenceCardinality.MULTIPLE,
      policy = ReferencePolicy.DYNAMIC)
  void addTyped(Device device, ServiceReference<Device> service) {
    publish(service, device, Level.WARNING);
  }

  void removeTyped(ServiceReference<Device> service) {
    withdraw(service);
  }

  private void publish(ServiceReference<?> service, Device device, Level ifRefused) {
    Bundle bundle = service.getBundle();
    // A service may come under several of the types.
    if (bundle == null || published.containsKey(service) || refused.containsKey(service)) {
      return;
    }
    String name = Objects.toString(bundle.getSymbolicName(), "bundle " + bundle.getBundleId());
    String path = String.valueOf(service.getProperty(Device.PATH));
    try {
      if (path.contains("#")) {
        throw new IllegalArgumentException("only a driver's path may hold a #");
      }
      Publisher.Owner owner =
          new Publisher.Owner(
              name,
              "",
              TIME_LIMIT,
              fault -> LOG.log(Level.WARNING, name + " failed at " + path + ": " + fault, fault));
      Publisher.Binding binding = publisher.bind(owner, path, device);
      published.put(service, binding);
      binding.open();
    } catch (IllegalArgumentException e) {
      refused.put(service, device);
      LOG.log(ifRefused, name + " cannot publish " + path + ": " + e.getMessage());
    }
  }

  private void withdraw(ServiceReference<?> service) {
    refused.remove(service);
    Publisher.Binding binding = published.remove(service);
    if (binding == null) {
      return;
    }
    binding.revoke("its service was unregistered");
    binding.deviceStopped(false); // A service has no reset.
    // The path may be one that another service asked for.
    for (ServiceReference<?> other : new TreeSet<>(refused.keySet()).descendingSet()) {
      Device device = refused.remove(other);
      if (device != null) {
        publish(other, device, Level.DEBUG);
      }
    }
  }
}
