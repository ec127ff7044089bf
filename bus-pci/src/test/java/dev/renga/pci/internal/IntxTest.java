package dev.renga.pci.internal;

import static dev.renga.testkit.DriverRig.await;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.manager.NodeState;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class IntxTest {
  private final Bench bench = new Bench();

  @AfterEach
  void shutDown() {
    bench.close();
  }

  /** Gives the chip a driver that acknowledges it, and counts the calls. */
  private Semaphore serve(Chip chip) {
    Semaphore calls = new Semaphore(0);
    bench.drive(
        chip,
        context ->
            context.interrupt(
                0,
                () -> {
                  bench.plane.change(() -> chip.asserting = false);
                  calls.release();
                  return true;
                }));
    return calls;
  }

  private void raise(Chip chip) {
    bench.plane.change(() -> chip.asserting = true);
  }

  private void expectCall(Chip chip, Semaphore calls) throws InterruptedException {
    raise(chip);
    assertThat(calls.tryAcquire(30, SECONDS)).as("a call for chip %d", chip.serial).isTrue();
  }

  @Test
  void eachPinThroughTwoBridgesReachesItsOwnHandlerAndNoOther() throws InterruptedException {
    Chip inner = Chip.bridge(100);
    bench.root().with(6, 0, Chip.bridge(101).with(3, 0, inner));
    List<Chip> chips = new ArrayList<>();
    List<Semaphore> calls = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      chips.add(new Chip(i + 1));
      chips.get(i).config.put(0x3d, (byte) (i % 4 + 1));
      inner.with(i / 4, i % 4, chips.get(i));
      calls.add(serve(chips.get(i)));
    }
    bench.boot();
    for (int i = 0; i < 20; i++) {
      expectCall(chips.get(i), calls.get(i));
    }
    assertThat(calls).allMatch(each -> each.availablePermits() == 0);
  }

  @Test
  void neitherABlockedHandlerNorAMissingDriverHoldsUpTheWire() throws InterruptedException {
    Chip blocked = new Chip(1);
    Chip orphan = new Chip(2);
    Chip healthy = new Chip(3);
    bench.root().with(0, 0, blocked).with(4, 0, orphan).with(8, 0, healthy);
    Semaphore entered = new Semaphore(0);
    CountDownLatch release = new CountDownLatch(1);
    bench.drive(
        blocked,
        context ->
            context.interrupt(
                0,
                () -> {
                  entered.release();
                  release.await();
                  bench.plane.change(() -> blocked.asserting = false);
                  return true;
                }));
    Semaphore calls = serve(healthy);
    bench.boot();
    raise(orphan);
    expectCall(blocked, entered);
    for (int i = 0; i < 50; i++) {
      expectCall(healthy, calls);
    }
    release.countDown();
    assertThat(bench.failed()).isEmpty();
  }

  @Test
  void aFunctionThatNeverLetsGoOfTheWireFailsAlone() throws InterruptedException {
    Chip stormy = new Chip(1);
    Chip healthy = new Chip(2);
    bench.root().with(0, 0, stormy).with(4, 0, healthy);
    bench.rig.limit(Duration.ofSeconds(10), 0);
    bench.drive(stormy, context -> context.interrupt(0, () -> false));
    Semaphore calls = serve(healthy);
    bench.boot();
    raise(stormy);
    await("the failure", () -> bench.find(stormy).orElseThrow().state() == NodeState.FAILED);
    assertThat(bench.node(stormy).reason().orElseThrow()).contains("never acknowledged");
    expectCall(healthy, calls);
  }

  @Test
  void aWireThatIsStuckIsPolledAndStillServes() throws InterruptedException {
    Chip chip = new Chip(1);
    bench.root().with(0, 0, chip);
    Semaphore calls = serve(chip);
    bench.boot();
    bench.plane.change(() -> bench.plane.stuck = true);
    await("the warning", () -> bench.rig.node("host").reason().orElse("").contains("polled"));
    expectCall(chip, calls);
  }

  @Test
  void aFunctionWithNoUsablePinHasNoInterruptAndSaysWhy() {
    Chip unwired = new Chip(1);
    Chip old = new Chip(2);
    old.writable.putShort(4, (short) 7);
    bench.root().with(31, 0, unwired).with(0, 0, old);
    bench.boot();
    assertThat(bench.node(unwired).reason().orElseThrow()).contains("interrupt-map has no entry");
    assertThat(bench.node(old).reason().orElseThrow()).contains("cannot mask INTx");
    assertThat(bench.node(old).interrupts()).isEmpty();
  }
}
