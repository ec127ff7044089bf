package dev.renga.manager.internal;

import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeListener;
import dev.renga.manager.PowerException;
import dev.renga.manager.TraceEvent;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Provider;
import dev.renga.roster.Registration;
import dev.renga.roster.Rule;
import dev.renga.spi.DriverSource;
import dev.renga.spi.Publisher;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The device manager over a source of drivers and a devfs. Thread-safe. */
public final class Manager implements DeviceManager, AutoCloseable {
  private static final Logger LOG = System.getLogger(Manager.class.getName());

  /**
   * Each step of a teardown has its own limit; this one is for the framework, which waits for all.
   */
  private static final Duration EVICT_WITHIN = Duration.ofMinutes(1);

  private final Engine engine;
  private final Registrar programs;
  private volatile @Nullable Registration subscription;
  private volatile @Nullable Registration diskWatch;

  /**
   * Makes a tree that holds the root alone. Nothing is probed before {@link #start}.
   *
   * @param machine the root's {@code machine} attribute, or null for none
   */
  public Manager(
      DriverSource source, Publisher publisher, @Nullable String machine, Settings settings) {
    Attributes root = Attributes.ofBus("root");
    engine =
        new Engine(
            source, publisher, machine == null ? root : root.with("machine", machine), settings);
    programs = new Registrar(engine, engine.tree.root(), null);
  }

  /** Follows the source from now on, and attaches the root's drivers. */
  public void start() {
    subscription = engine.source.listen(new SourceListener());
    diskWatch = engine.publisher.watchDisks(engine.stacked);
    engine.loop.post(() -> engine.reconciler.revisit(engine.tree.root()));
  }

  /** Sets the limits for the attaches to come. */
  public void configure(Settings settings) {
    engine.settings = settings;
  }

  /** Tells the listener of every event from now on. */
  public void addListener(NodeListener listener) {
    engine.events.add(listener);
  }

  /** Stops telling the listener. */
  public void removeListener(NodeListener listener) {
    engine.events.remove(listener);
  }

  @Override
  public List<NodeInfo> nodes() {
    return engine.loop.ask(
        () ->
            engine.tree.beneath(engine.tree.root()).stream()
                .map(node -> Snapshot.of(engine, node))
                .toList());
  }

  @Override
  public Optional<NodeInfo> node(String path) {
    return engine.loop.ask(
        () -> Optional.ofNullable(engine.tree.find(path)).map(node -> Snapshot.of(engine, node)));
  }

  @Override
  public NodeHandle register(NodeSpec node) {
    return programs.register(node);
  }

  @Override
  public boolean settle(Duration timeout) throws InterruptedException {
    return completes(engine.loop.ask(engine.settler::await), timeout);
  }

  @Override
  public void restart(String path) {
    engine.loop.run(
        () -> {
          Node node = engine.tree.find(path);
          if (node == null) {
            throw new IllegalArgumentException("there is no node " + path);
          }
          engine.reconciler.restart(node);
        });
  }

  @Override
  public List<NodeEvent> events() {
    return engine.events.recent();
  }

  @Override
  public Registration trace(Predicate<String> nodes, Consumer<TraceEvent> listener) {
    return engine.traces.add(nodes, listener);
  }

  @Override
  public void suspend() throws PowerException, InterruptedException {
    engine.power.suspend();
  }

  @Override
  public void resume() throws InterruptedException {
    engine.power.resume();
  }

  @Override
  public boolean isSuspended() {
    return engine.power.isSuspended();
  }

  @Override
  public void shutDown() throws InterruptedException {
    engine.power.shutDown(false);
  }

  @Override
  public void powerOff() throws InterruptedException {
    engine.power.shutDown(true);
  }

  @Override
  public Optional<String> shutdownFault() {
    return engine.power.shutdownFault();
  }

  /** Shuts down, and ends the manager's threads. */
  @Override
  public void close() {
    boolean interrupted = Thread.interrupted();
    try {
      shutDown();
      // A bundle may still be starting for a node, and its lease must be closed.
      settle(engine.settings.timeLimit());
    } catch (InterruptedException e) {
      interrupted = true;
    } finally {
      Optional.ofNullable(subscription).ifPresent(Registration::close);
      Optional.ofNullable(diskWatch).ifPresent(Registration::close);
      engine.close();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private static boolean completes(Future<?> future, Duration timeout) throws InterruptedException {
    try {
      future.get(TimeUnit.NANOSECONDS.convert(timeout), TimeUnit.NANOSECONDS);
      return true;
    } catch (TimeoutException | ExecutionException e) {
      return false;
    } finally {
      future.cancel(false);
    }
  }

  private final class SourceListener implements DriverSource.Listener {
    @Override
    public void changed(Collection<Rule> rules) {
      List<Rule> copy = List.copyOf(rules);
      engine.loop.post(() -> engine.reconciler.rulesChanged(copy));
    }

    @Override
    public void evict(Provider provider) {
      CompletableFuture<Boolean> done = new CompletableFuture<>();
      boolean posted =
          engine.loop.post(
              () -> {
                Collection<Attachment> attachments = engine.attacher.of(provider);
                attachments.forEach(attachment -> attachment.node.rankingIsStale = true);
                engine.detacher.detach(
                    attachments, "bundle " + provider.bundleId() + " was stopped");
                Detacher.whenAllGone(attachments, () -> done.complete(true));
              });
      // The bundle stops whatever we do, so an interrupt must not cut its drivers' flush short.
      if (posted
          && !done.completeOnTimeout(false, EVICT_WITHIN.toSeconds(), TimeUnit.SECONDS).join()) {
        LOG.log(
            Level.WARNING,
            "bundle " + provider.bundleId() + " stops before all of its drivers have detached");
      }
    }
  }
}
