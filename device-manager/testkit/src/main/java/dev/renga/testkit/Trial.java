package dev.renga.testkit;

import dev.renga.devfs.Devfs;
import dev.renga.driver.Driver;
import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.NodeHandle;
import dev.renga.roster.Rule;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One conformance check in progress: a fresh rig and device, and the steps that checks share. */
final class Trial implements AutoCloseable {
  private static final String NAME = "tested";

  /** A client that is busy or has not blocked in this time is taken to be inside the driver. */
  private static final Duration GLANCE = Duration.ofMillis(20);

  final Watched driver;
  final FakeHardware hardware;
  private final Rig rig = Rig.start();
  private final NodeHandle device;
  private final Use use;
  private final Duration patience;
  private final List<Client> clients = new ArrayList<>();

  /** I/O on the device. */
  interface Use {
    void run(Devfs devfs) throws Exception;
  }

  Trial(Driver tested, FakeHardware hardware, Use use, Duration patience) {
    this.hardware = hardware;
    this.use = use;
    this.patience = patience;
    driver = new Watched(tested);
    rig.limit(patience, 0);
    device = hardware.plug(rig, Rule.forDriver(NAME), driver);
    rig.settle();
  }

  DeviceManager manager() {
    return rig.manager();
  }

  NodeInfo node() {
    return manager()
        .node(driver.path())
        .orElseThrow(() -> new AssertionError("the driver was given no node: " + failures()));
  }

  void attach() {
    rig.drivers().setEnabled(NAME, true);
    manager().restart(driver.path());
    rig.settle();
  }

  void detach() {
    rig.drivers().setEnabled(NAME, false);
    rig.settle();
  }

  void remove() {
    device.remove();
    rig.settle();
  }

  void unplug() {
    hardware.vanish();
    device.unplug();
    rig.settle();
  }

  void expectWorking(String when) {
    rig.settle();
    expectAttached(when);
    new Client(false).awaitEnd(when).ifPresent(error -> fail(when, "I/O failed: " + error, error));
    expectAttached(when);
  }

  private void expectAttached(String when) {
    NodeInfo node = node();
    if (node.state() != NodeState.ATTACHED) {
      fail(when, "the node is " + node.state() + ": " + node.reason().orElse("no reason"), null);
    }
  }

  /** Checks that the detached driver has left nothing. */
  void expectClean(String when) {
    if (hardware.isRunning()) {
      fail(when, "the device still runs; give onReset before the device is started", null);
    }
    if (!DriverRig.comes(patience, () -> driver.leftovers().isEmpty())) {
      fail(when, String.join("; ", driver.leftovers()), null);
    }
  }

  /** Starts a client that does I/O over and over, and returns once it is under way. */
  Client startClient() {
    Client client = new Client(true);
    DriverRig.comes(patience, () -> client.started);
    DriverRig.comes(GLANCE, () -> client.thread.getState() != Thread.State.RUNNABLE);
    return client;
  }

  static void fail(String when, String what, @Nullable Throwable cause) {
    throw new AssertionError(when + ", " + what, cause);
  }

  private List<String> failures() {
    return manager().nodes().stream().flatMap(node -> node.reason().stream()).toList();
  }

  @Override
  public void close() {
    clients.forEach(Client::abandon);
    device.unplug();
    rig.close();
  }

  /** A thread that uses the device. */
  final class Client {
    private final Thread thread = new Thread(this::run, "conformance-client");
    private volatile boolean again;
    private volatile boolean started;
    private volatile @Nullable Throwable error;

    private Client(boolean repeat) {
      again = repeat;
      clients.add(this);
      thread.setDaemon(true);
      thread.start();
    }

    private void run() {
      try {
        started = true;
        do {
          driver.marked(() -> use.run(rig.devfs()));
        } while (again);
      } catch (Exception | AssertionError e) {
        error = e;
      }
    }

    /** What has ended the client, if anything has. */
    Optional<Throwable> error() {
      return Optional.ofNullable(error);
    }

    /** Lets the I/O in progress end, and returns what it threw. */
    Optional<Throwable> awaitEnd(String when) {
      again = false;
      if (!DriverRig.comes(patience, () -> !thread.isAlive())) {
        Throwable where = new Throwable("the client is here");
        where.setStackTrace(thread.getStackTrace());
        fail(when, "a client's call does not return; onAbort must end every wait", where);
      }
      return error();
    }

    private void abandon() {
      again = false;
      thread.interrupt();
    }
  }
}
