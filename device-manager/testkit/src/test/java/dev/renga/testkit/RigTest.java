package dev.renga.testkit;

import static dev.renga.manager.NodeState.ATTACHED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.CharDevice;
import dev.renga.devfs.CharHandle;
import dev.renga.driver.Action;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;

/** What the tests of the life cycle share: a rig, and a record of what its drivers did. */
@Timeout(120)
abstract class RigTest {
  final Rig rig = Rig.start();
  final List<String> calls = new CopyOnWriteArrayList<>();
  private final ExecutorService clients = Executors.newCachedThreadPool();

  interface Clock {}

  interface Reset {}

  @AfterEach
  void everyLeaseIsClosed() {
    rig.close();
    clients.shutdownNow();
    assertThat(rig.drivers().openLeases()).isZero();
  }

  static NodeSpec.Builder spec(String name) {
    return NodeSpec.builder(
        name, Attributes.ofBus("test").with("kind", name.replaceAll("[0-9]", "")));
  }

  static Rule rule(String driver, String kind) {
    return Rule.forDriver(driver).where("kind", kind);
  }

  NodeHandle plug(String name) {
    return rig.manager().register(spec(name).build());
  }

  Action note(String what) {
    return () -> calls.add(what);
  }

  NodeInfo settled(String node) {
    rig.settle();
    return rig.node(node);
  }

  void assertAttached(String node, String driver) {
    NodeInfo info = settled(node);
    assertThat(info.state()).as("%s", info.reason()).isEqualTo(ATTACHED);
    assertThat(info.driver()).contains(driver);
  }

  void assertState(String node, NodeState state, String reason) {
    NodeInfo info = settled(node);
    assertThat(info.state()).as("%s", info.reason()).isEqualTo(state);
    assertThat(info.reason().orElse("")).contains(reason);
  }

  <T> Future<T> client(Callable<T> work) {
    return clients.submit(work);
  }

  /** Starts the work, and returns once its thread is blocked. */
  <T> Future<T> blockedClient(Callable<T> work) throws Exception {
    CompletableFuture<Thread> started = new CompletableFuture<>();
    Future<T> result =
        client(
            () -> {
              started.complete(Thread.currentThread());
              return work.call();
            });
    Thread thread = started.get();
    await(
        () ->
            thread.getState() == Thread.State.TIMED_WAITING
                || thread.getState() == Thread.State.WAITING);
    assertThat(result).isNotDone();
    return result;
  }

  static void await(BooleanSupplier condition) {
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(60);
    while (!condition.getAsBoolean()) {
      assertThat(deadline - System.nanoTime()).as("time left to wait").isPositive();
      LockSupport.parkNanos(200_000);
    }
  }

  /** A device that answers every read with one byte. */
  static CharDevice says(char letter) {
    return new CharDevice() {
      @Override
      public int read(ByteBuffer into) {
        into.put((byte) letter);
        return 1;
      }
    };
  }

  static char read(CharHandle handle) throws IOException {
    ByteBuffer one = ByteBuffer.allocate(1);
    handle.read(one);
    return (char) one.get(0);
  }
}
