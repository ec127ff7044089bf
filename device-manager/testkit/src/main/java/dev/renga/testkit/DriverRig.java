package dev.renga.testkit;

import dev.renga.devfs.Devfs;
import dev.renga.driver.Driver;
import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeInfo;
import dev.renga.node.NodeHandle;
import dev.renga.roster.Rule;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * One driver on one fake device, under the real device manager and devfs.
 *
 * <pre>{@code
 * try (DriverRig rig = DriverRig.start(new FakeRegisters(0x20).set(NOW, 42), new ClockDriver());
 *     CharHandle clock = rig.devfs().openChar("clock/0")) {
 *   ...
 * }
 * }</pre>
 */
public class DriverRig implements AutoCloseable {
  private final Rig rig = Rig.start();
  private final NodeHandle device;
  private volatile String path = "";

  /** See {@link #start(FakeHardware, Rule, Driver)}. */
  protected DriverRig(FakeHardware hardware, Rule rule, Driver driver) {
    device =
        hardware.plug(
            rig,
            rule,
            context -> {
              path = context.path();
              driver.attach(context);
            });
    rig.settle();
  }

  /** Offers the device to the driver, whatever its annotations say, and waits for the outcome. */
  public static DriverRig start(FakeHardware hardware, Driver driver) {
    return start(hardware, Rule.forDriver("tested"), driver);
  }

  /** As above, with a rule that gives the driver's name and options. */
  public static DriverRig start(FakeHardware hardware, Rule rule, Driver driver) {
    return new DriverRig(hardware, rule, driver);
  }

  /** Starts a client on a thread of its own, which cancelling interrupts. */
  public static <T> Future<T> inBackground(Callable<T> client) {
    FutureTask<T> task = new FutureTask<>(client);
    Thread thread = new Thread(task, "test-client");
    thread.setDaemon(true);
    thread.start();
    return task;
  }

  /** Waits for a condition, and fails the test if it does not come within 30 seconds. */
  public static void await(String what, BooleanSupplier condition) {
    if (!comes(Duration.ofSeconds(30), condition)) {
      throw new AssertionError("timed out waiting for " + what);
    }
  }

  static boolean comes(Duration limit, BooleanSupplier condition) {
    long deadline = System.nanoTime() + limit.toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - deadline > 0) {
        return false;
      }
      LockSupport.parkNanos(200_000);
    }
    return true;
  }

  /** The device manager. */
  public final DeviceManager manager() {
    return rig.manager();
  }

  /** Devfs. */
  public final Devfs devfs() {
    return rig.devfs();
  }

  /** The driver's node, with its state and the reason for it. */
  public final NodeInfo node() {
    return manager()
        .node(path)
        .orElseThrow(() -> new AssertionError("the driver has no node in " + manager().nodes()));
  }

  /** Waits for the driver's first failure and returns the reason. No other driver may fail. */
  public final String awaitFailure() {
    await("the driver to fail", () -> !failures().isEmpty());
    List<NodeEvent> failures = failures();
    if (failures.stream().anyMatch(event -> !event.path().equals(path))) {
      throw new AssertionError("another driver failed: " + failures);
    }
    return failures.get(0).reason();
  }

  /** Every failure so far. */
  public final List<NodeEvent> failures() {
    return manager().events().stream().filter(e -> e.kind() == NodeEvent.Kind.FAILED).toList();
  }

  /** Removes the device in order, and waits for the tree to settle. */
  public final void remove() {
    device.remove();
    rig.settle();
  }

  /** Removes the device without warning, and waits for the tree to settle. */
  public final void unplug() {
    device.unplug();
    rig.settle();
  }

  /** Unplugs first, so that a device which holds its requests does not hold up the test. */
  @Override
  public final void close() {
    device.unplug();
    rig.close();
  }
}
