package dev.renga.manager.osgi;

import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.PowerException;
import dev.renga.manager.TraceEvent;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Registration;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ServiceScope;

/** The device manager as one bundle sees it: the nodes that it registers go when it lets go. */
@Component(scope = ServiceScope.BUNDLE)
public final class BundleDeviceManager implements DeviceManager {
  private final DeviceManager manager;

  /** By path, so that a node that is plugged in again and again is kept once. */
  private final Map<String, NodeHandle> registered = new ConcurrentHashMap<>();

  private final Set<Registration> traces = ConcurrentHashMap.newKeySet();

  /** For Declarative Services. */
  @Activate
  public BundleDeviceManager(@Reference ManagerComponent component) {
    manager = component.manager();
  }

  @Deactivate
  void letGo() {
    traces.forEach(Registration::close);
    registered.values().forEach(NodeHandle::remove);
  }

  @Override
  public NodeHandle register(NodeSpec node) {
    NodeHandle handle = manager.register(node);
    registered.put(handle.path(), handle);
    return new Tracked(handle);
  }

  @Override
  public List<NodeInfo> nodes() {
    return manager.nodes();
  }

  @Override
  public Optional<NodeInfo> node(String path) {
    return manager.node(path);
  }

  @Override
  public boolean settle(Duration timeout) throws InterruptedException {
    return manager.settle(timeout);
  }

  @Override
  public void restart(String path) {
    manager.restart(path);
  }

  @Override
  public List<NodeEvent> events() {
    return manager.events();
  }

  @Override
  public Registration trace(Predicate<String> nodes, Consumer<TraceEvent> listener) {
    Registration trace = manager.trace(nodes, listener);
    traces.add(trace);
    return () -> {
      traces.remove(trace);
      trace.close();
    };
  }

  @Override
  public void suspend() throws PowerException, InterruptedException {
    manager.suspend();
  }

  @Override
  public void resume() throws InterruptedException {
    manager.resume();
  }

  @Override
  public boolean isSuspended() {
    return manager.isSuspended();
  }

  @Override
  public void shutDown() throws InterruptedException {
    manager.shutDown();
  }

  @Override
  public void powerOff() throws InterruptedException {
    manager.powerOff();
  }

  @Override
  public Optional<String> shutdownFault() {
    return manager.shutdownFault();
  }

  /** Forgets a node that the bundle removes by itself. */
  private final class Tracked implements NodeHandle {
    private final NodeHandle handle;

    Tracked(NodeHandle handle) {
      this.handle = handle;
    }

    @Override
    public String path() {
      return handle.path();
    }

    @Override
    public NodeHandle register(NodeSpec child) {
      return handle.register(child);
    }

    @Override
    public void update(NodeSpec spec) {
      handle.update(spec);
    }

    @Override
    public CompletionStage<Void> remove() {
      registered.remove(path(), handle);
      return handle.remove();
    }

    @Override
    public CompletionStage<Void> unplug() {
      registered.remove(path(), handle);
      return handle.unplug();
    }
  }
}
