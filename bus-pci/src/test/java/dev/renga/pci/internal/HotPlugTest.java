package dev.renga.pci.internal;

import static dev.renga.pci.internal.Chip.IO;
import static dev.renga.pci.internal.Chip.MEMORY;
import static dev.renga.pci.internal.Chip.PREFETCH;
import static dev.renga.pci.internal.Chip.WIDE;
import static dev.renga.testkit.DriverRig.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.Registers;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HotPlugTest {
  private static final int BUTTON = 1;
  private static final int POWER_FAULT = 2;
  private static final String PORT = "/host/bridge@01.0";

  private final Bench bench = new Bench();
  private final Chip port = Chip.port(100);
  private final Chip card = card(1);
  private final List<String> calls = new CopyOnWriteArrayList<>();
  private volatile CountDownLatch flushMayEnd = new CountDownLatch(0);
  private volatile Registers registers;

  private static Chip card(int serial) {
    return new Chip(serial).bar(0, MEMORY, 1 << 24).bar(1, IO, 64).bar(2, WIDE | PREFETCH, 1 << 30);
  }

  @BeforeEach
  void boot() {
    bench.root().with(1, 0, port);
    bench.drive(
        card,
        context -> {
          registers = context.registers("bar0");
          context.onFlush(
              () -> {
                calls.add("flush");
                flushMayEnd.await();
              });
          context.onAbort(() -> flushMayEnd.countDown());
          context.onReset(() -> calls.add("reset " + registers.read32(0)));
        });
    bench.boot();
  }

  @AfterEach
  void shutDown() {
    bench.close();
  }

  private void insert(Chip chip) {
    bench.plane.change(() -> port.insert(chip));
    bench.assertReachable(chip);
  }

  private void signal(int event) {
    bench.plane.change(() -> port.signal(event));
  }

  private void awaitOff() {
    await("the slot to be turned off", () -> !port.isPowered() && bench.find(card).isEmpty());
    bench.rig.settle();
  }

  @Test
  void theButtonFlushesAndResetsBeforeThePowerGoesAndPressedAgainBringsItBack() {
    insert(card);
    signal(BUTTON);
    awaitOff();
    assertThat(calls).containsExactly("flush", "reset 8");
    signal(BUTTON);
    bench.assertReachable(card);
  }

  @Test
  void theDriverOfACardThatWasSwappedCannotReachTheNewOne() {
    insert(card);
    Chip next = card(2);
    bench.plane.change(
        () -> {
          port.pull();
          port.insert(next);
        });
    bench.assertReachable(next);
    assertThat(calls).as("neither a flush, nor a reset that read anything").isEmpty();
    assertThatThrownBy(() -> registers.read32(0)).isInstanceOf(DeviceGoneException.class);
  }

  @Test
  void pullingTheCardEndsAnOrderlyRemovalThatWaits() {
    insert(card);
    flushMayEnd = new CountDownLatch(1);
    signal(BUTTON);
    await("the flush", () -> calls.contains("flush"));
    assertThat(port.isBlinking()).isTrue();
    bench.plane.change(port::pull);
    awaitOff();
    assertThat(calls).containsExactly("flush");
  }

  @ParameterizedTest
  @ValueSource(strings = {"/host", PORT})
  void aRemovalUnderWayIsFinishedByTheNextDriver(String restarted) {
    insert(card);
    flushMayEnd = new CountDownLatch(1);
    signal(BUTTON);
    await("the flush", () -> calls.contains("flush"));
    bench.rig.manager().restart(restarted);
    flushMayEnd.countDown();
    awaitOff();
  }

  @ParameterizedTest
  @ValueSource(strings = {"/host", PORT})
  void aCardThatWasTurnedOffStaysOffUnderTheNextDriver(String restarted) {
    insert(card);
    signal(BUTTON);
    awaitOff();
    bench.rig.manager().restart(restarted);
    bench.rig.settle();
    assertThat(port.isPowered()).isFalse();
    signal(BUTTON);
    bench.assertReachable(card);
  }

  @Test
  void aPowerFaultTurnsTheSlotOffAndIsReported() {
    insert(card);
    signal(POWER_FAULT);
    awaitOff();
    assertThat(bench.node(port).reason().orElseThrow()).contains("power fault");
  }

  @Test
  void aCardThatReadsAsAllOnesFailsAndTheSlotTakesTheNext() {
    card.onesFrom = 0;
    bench.plane.change(() -> port.insert(card));
    await("the failure", () -> !bench.failed().isEmpty());
    assertThat(bench.failed()).hasSize(1);
    assertThat(bench.rig.node(PORT + "/device@00.0").reason().orElseThrow()).contains("all ones");
    bench.plane.change(port::pull);
    insert(card(2));
    assertThat(bench.failed()).isEmpty();
  }

  @Test
  void aCardThatIsTooLargeForTheSlotFails() {
    Chip large = new Chip(2).bar(0, MEMORY, 1 << 27);
    bench.plane.change(() -> port.insert(large));
    assertThat(bench.node(large).reason().orElseThrow())
        .startsWith("BAR 0 of 128 MiB does not fit");
  }

  @Test
  void aSwitchSharesTheSlotsRoomAmongItsOwnSlots() {
    Chip upstream = Chip.bridge(2);
    List<Chip> ports = List.of(Chip.port(3), Chip.port(4), Chip.port(5));
    ports.forEach(each -> upstream.with(each.serial, 0, each));
    insert(upstream);
    for (Chip each : ports) {
      Chip device = new Chip(10 + each.serial).bar(0, MEMORY, 1 << 24);
      bench.plane.change(() -> each.insert(device));
      bench.assertReachable(device);
    }
    bench.plane.change(port::pull);
    await("the switch to go", () -> bench.find(upstream).isEmpty());
    assertThat(bench.failed()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
  void afterAnyRushOfEventsTheTreeShowsWhatIsInTheSlot(int seed) {
    Random random = new Random(seed);
    for (int serial = 2; serial < 30; serial++) {
      Chip next = card(serial);
      bench.plane.change(port::pull);
      if (random.nextInt(4) == 0) {
        bench.rig.manager().restart(random.nextBoolean() ? "/host" : "/intc");
      }
      bench.plane.change(() -> port.insert(next));
      if (random.nextInt(3) == 0) {
        awaitWorking(next);
      }
    }
    bench.plane.change(port::pull);
    bench.plane.change(() -> port.insert(card));
    awaitWorking(card);
  }

  private void awaitWorking(Chip chip) {
    await(
        "chip " + chip.serial,
        () ->
            bench
                .find(chip)
                .filter(node -> !node.memory().isEmpty())
                .map(node -> bench.plane.read(node.memory().get(0).address(), 4))
                .filter(answer -> answer == 8L * chip.serial)
                .isPresent());
  }
}
