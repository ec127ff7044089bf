package dev.renga.virtio.testkit;

import dev.renga.devfs.Devfs;
import dev.renga.driver.Driver;
import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeInfo;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import dev.renga.virtio.transport.VirtioPort;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** One driver on one {@link FakeDevice}, under the real device manager and devfs. */
public final class VirtioRig implements AutoCloseable {
  private static final String TRANSPORT = "/slot";

  private final Rig rig;
  private final NodeHandle slot;

  private VirtioRig(Rig rig, NodeHandle slot) {
    this.rig = rig;
    this.slot = slot;
  }

  /** Offers the device to the driver, and waits for the tree to settle. */
  public static VirtioRig start(FakeDevice device, Driver driver) {
    return start(device, Rule.forDriver("tested"), driver);
  }

  /** As above, with a rule that gives the driver's name and options. */
  public static VirtioRig start(FakeDevice device, Rule rule, Driver driver) {
    Rig rig = Rig.start();
    VirtioPort.Identity identity = new VirtioPort.Identity("fake", device.deviceId(), 0xfa4e);
    rig.add(
        Rule.forDriver("virtio-fake").where("bus", "slot"),
        context -> device.connect(VirtioPort.register(context, identity, device, device.dma())));
    rig.add(rule.where("bus", "virtio"), driver);
    NodeHandle slot =
        rig.manager().register(NodeSpec.builder("slot", Attributes.ofBus("slot")).build());
    rig.settle();
    return new VirtioRig(rig, slot);
  }

  /** Starts a client on a thread of its own, which cancelling interrupts. */
  public static <T> Future<T> inBackground(Callable<T> client) {
    FutureTask<T> task = new FutureTask<>(client);
    Thread thread = new Thread(task, "virtio-test-client");
    thread.setDaemon(true);
    thread.start();
    return task;
  }

  /** Waits for a condition, and fails the test if it does not come. */
  public static void await(String what, BooleanSupplier condition) {
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - deadline > 0) {
        throw new AssertionError("timed out waiting for " + what);
      }
      LockSupport.parkNanos(200_000);
    }
  }

  /** The device manager. */
  public DeviceManager manager() {
    return rig.manager();
  }

  /** Devfs. */
  public Devfs devfs() {
    return rig.devfs();
  }

  /** The virtio node. */
  public NodeInfo node() {
    return manager().nodes().stream()
        .filter(node -> node.path().startsWith(TRANSPORT + "/"))
        .findFirst()
        .orElseThrow();
  }

  /** Waits for the driver's first failure and returns the reason. The transport may not fail. */
  public String awaitFailure() {
    await("the driver to fail", () -> !failures().isEmpty());
    List<NodeEvent> failures = failures();
    if (failures.stream().anyMatch(event -> event.path().equals(TRANSPORT))) {
      throw new AssertionError("the transport failed: " + failures);
    }
    return failures.get(0).reason();
  }

  /** Every failure so far. */
  public List<NodeEvent> failures() {
    return manager().events().stream().filter(e -> e.kind() == NodeEvent.Kind.FAILED).toList();
  }

  /** Removes the device in order, and waits for the tree to settle. */
  public void remove() {
    slot.remove();
    rig.settle();
  }

  /** Removes the device without warning, and waits for the tree to settle. */
  public void unplug() {
    slot.unplug();
    rig.settle();
  }

  /** Unplugs first, so that a device which holds its chains does not hold up the test. */
  @Override
  public void close() {
    slot.unplug();
    rig.close();
  }
}
