package dev.renga.manager.osgi;

import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeListener;
import dev.renga.manager.internal.Manager;
import dev.renga.manager.internal.Settings;
import dev.renga.spi.DriverSource;
import dev.renga.spi.Publisher;
import java.util.Map;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.SynchronousBundleListener;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Modified;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ReferenceCardinality;
import org.osgi.service.component.annotations.ReferencePolicy;
import org.osgi.service.metatype.annotations.Designate;

/** Runs the device manager for as long as there is a roster and a devfs. */
@Component(
    service = ManagerComponent.class,
    immediate = true,
    configurationPid = ManagerConfiguration.PID)
@Designate(ocd = ManagerConfiguration.Description.class)
public final class ManagerComponent {
  private final BundleContext context;
  private final Manager manager;
  private final SynchronousBundleListener frameworkStop = this::bundleChanged;
  private Settings settings;

  /** For Declarative Services. */
  @Activate
  public ManagerComponent(
      BundleContext context,
      @Reference DriverSource source,
      @Reference Publisher publisher,
      Map<String, Object> configuration) {
    this.context = context;
    settings = ManagerConfiguration.read(configuration, Settings.DEFAULT);
    manager =
        new Manager(
            source, publisher, context.getProperty(DeviceManager.MACHINE_PROPERTY), settings);
  }

  Manager manager() {
    return manager;
  }

  /** Runs after the listeners are bound, so that they hear the boot. */
  @Activate
  void start() {
    context.addBundleListener(frameworkStop);
    manager.start();
  }

  @Modified
  void configure(Map<String, Object> configuration) {
    settings = ManagerConfiguration.read(configuration, settings);
    manager.configure(settings);
  }

  @Deactivate
  void stop() {
    manager.close();
    context.removeBundleListener(frameworkStop);
  }

  @Reference(cardinality = ReferenceCardinality.MULTIPLE, policy = ReferencePolicy.DYNAMIC)
  void addListener(NodeListener listener) {
    manager.addListener(listener);
  }

  void removeListener(NodeListener listener) {
    manager.removeListener(listener);
  }

  /** The framework stops bundles in an order of its own, so the tree goes down before it starts. */
  private void bundleChanged(BundleEvent event) {
    if (event.getType() == BundleEvent.STOPPING && event.getBundle().getBundleId() == 0) {
      try {
        manager.shutDown();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
