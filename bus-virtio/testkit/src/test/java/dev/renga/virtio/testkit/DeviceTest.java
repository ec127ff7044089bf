package dev.renga.virtio.testkit;

import static dev.renga.virtio.testkit.VirtioRig.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.driver.Action;
import dev.renga.driver.Match;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.roster.Rule;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.Virtqueue;
import dev.renga.virtio.testkit.FakeDevice.Quirk;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DeviceTest {
  private static final long RING_PACKED = 1L << 34;

  private final FakeDevice fake = new FakeDevice(2);
  private final Probe<VirtioDevice> probe = Probe.ofDevice();

  @ParameterizedTest
  @CsvSource({"2, block", "4, entropy", "18, input", "999, device-999"})
  void nodeIsNamedAfterTheTypeOfDevice(int id, String name) {
    try (VirtioRig rig = VirtioRig.start(new FakeDevice(id), probe)) {
      assertThat(rig.node().attributes())
          .isEqualTo(
              Attributes.ofBus("virtio")
                  .with("device-id", id)
                  .with("vendor-id", 0xfa4e)
                  .with("transport", "fake")
                  .with("path", "/slot/" + name));
    }
  }

  @Test
  void modernHandshakeResetsFirstAndAcceptsOnlyWhatIsUnderstood() {
    try (VirtioRig rig = VirtioRig.start(fake.offer(Probe.FEATURE | 1 | RING_PACKED), probe)) {
      assertThat(fake.statusWrites()).containsExactly(0, 1, 3, 11, 15);
      assertThat(fake.driverFeatures())
          .isEqualTo(
              Probe.FEATURE
                  | FakeDevice.VERSION_1
                  | FakeDevice.INDIRECT_DESC
                  | FakeDevice.EVENT_IDX);
      assertThat(probe.get().has(Probe.FEATURE)).isTrue();
      assertThat(probe.get().has(Probe.FEATURE | 1)).isFalse();
      assertThat(probe.get().isLegacy()).isFalse();
    }
  }

  @Test
  void legacyHandshakeHasNoFeaturesOk() {
    try (VirtioRig rig = VirtioRig.start(fake.with(Quirk.LEGACY), probe)) {
      assertThat(fake.statusWrites()).containsExactly(0, 1, 3, 7);
      assertThat(probe.get().isLegacy()).isTrue();
    }
  }

  @Test
  void clearedFeaturesOkFailsTheAttachOnceWithThatReason() {
    try (VirtioRig rig = VirtioRig.start(fake.with(Quirk.REFUSES_FEATURES), probe)) {
      assertThat(rig.node().state()).isEqualTo(NodeState.FAILED);
      assertThat(rig.awaitFailure()).contains("cleared FEATURES_OK");
      assertThat(fake.statusWrites()).containsExactly(0, 1, 3, 11, 11 | 128, 0);
    }
  }

  @Test
  void modernDeviceWithoutVersion1IsRefused() {
    try (VirtioRig rig = VirtioRig.start(fake.withhold(FakeDevice.VERSION_1), probe)) {
      assertThat(rig.awaitFailure()).contains("does not offer VERSION_1");
    }
  }

  @Test
  void missingQueueIsNamed() {
    try (VirtioRig rig = VirtioRig.start(fake, new Probe<>((d, c) -> d.queue(7, 1, 1)))) {
      assertThat(rig.awaitFailure()).contains("no queue 7");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void wideFieldIsNeverTorn(boolean legacy) throws Exception {
    AtomicInteger reads = new AtomicInteger();
    fake.configure(config -> config.putLong(0, 0xffffffffL))
        .afterConfigAccess(
            () -> {
              if (reads.incrementAndGet() == 1) {
                fake.configure(config -> config.putLong(0, 0x1_00000000L));
              }
            });
    try (VirtioRig rig = VirtioRig.start(legacy ? fake.with(Quirk.LEGACY) : fake, probe)) {
      assertThat(probe.get().readConfig(0, 8)).isEqualTo(0x1_00000000L);
    }
  }

  @Test
  void configurationThatNeverHoldsStillFailsTheNode() {
    fake.afterConfigAccess(() -> fake.configure(config -> {}));
    try (VirtioRig rig = VirtioRig.start(fake, probe)) {
      assertThatThrownBy(() -> probe.get().readConfig(0, 8)).hasMessageContaining("never stops");
      assertThat(rig.awaitFailure()).contains("never stops changing");
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 4, 8})
  void allOnesIsAValueUntilTheStatusSaysTheSame(int width) throws Exception {
    try (VirtioRig rig = VirtioRig.start(fake, probe)) {
      probe.get().writeConfig(8, width, -1);
      assertThat(probe.get().readConfig(8, width)).isEqualTo(-1L >>> (64 - 8 * width));
      fake.with(Quirk.VANISHED);
      assertThatThrownBy(() -> probe.get().readConfig(8, width))
          .isInstanceOf(DeviceGoneException.class);
      assertThat(rig.awaitFailure()).contains("all ones");
    }
  }

  @Test
  void deviceThatNeedsAResetIsResetAndAttachedAgain() {
    try (VirtioRig rig = VirtioRig.start(fake, probe)) {
      fake.forceStatus(15 | 64);
      fake.announceChange();
      assertThat(rig.awaitFailure()).contains("DEVICE_NEEDS_RESET");
      await("a second attach", () -> fake.status() == 15);
      assertThatThrownBy(() -> probe.get().writeConfig(0, 1, 1))
          .as("the first driver cannot reach its successor's device")
          .hasMessageContaining("DEVICE_NEEDS_RESET");
    }
  }

  @Test
  void detachResetsTheDeviceAndFreesItsMemory() {
    try (VirtioRig rig = VirtioRig.start(fake, new Probe<>((d, c) -> d.receiveQueue(0, 4, 64)))) {
      assertThat(fake.dma().allocatedBytes()).isPositive();
      rig.remove();
      assertThat(fake.status()).isZero();
      assertThat(fake.dma().allocatedBytes()).isZero();
    }
  }

  @Test
  void memoryOfADeviceThatWillNotResetIsNeverFreed() {
    fake.withTimeout(Duration.ofMillis(20));
    try (VirtioRig rig = VirtioRig.start(fake, new Probe<>((d, c) -> d.receiveQueue(0, 4, 64)))) {
      long held = fake.dma().allocatedBytes();
      fake.with(Quirk.IGNORES_RESET);
      rig.remove();
      assertThat(fake.dma().allocatedBytes()).isPositive().isEqualTo(held);
    }
  }

  @Test
  void callbackThatThrowsFailsItsOwnNodeOnly() {
    Action broken =
        () -> {
          throw new IllegalStateException("a bug in the driver");
        };
    try (VirtioRig rig = VirtioRig.start(fake, onUsed(broken))) {
      fake.interrupt();
      assertThat(rig.awaitFailure()).contains("a bug in the driver");
    }
  }

  @Test
  void callbackThatHangsFailsItsOwnNodeOnly() throws Exception {
    CountDownLatch never = new CountDownLatch(1);
    Rule impatient = Rule.forDriver("hangs").withOption(Match.TIME_LIMIT, "1");
    try (VirtioRig rig = VirtioRig.start(fake, impatient, onUsed(never::await))) {
      fake.interrupt();
      await(
          "the callback to be blamed",
          () -> rig.failures().stream().anyMatch(e -> e.reason().contains("interrupt handler")));
      assertThat(rig.failures()).allMatch(event -> event.path().equals("/slot/block"));
    } finally {
      never.countDown();
    }
  }

  @Test
  void notificationDuringSuspendIsDeliveredAfterIt() throws Exception {
    AtomicInteger calls = new AtomicInteger();
    try (VirtioRig rig = VirtioRig.start(fake, onUsed(calls::incrementAndGet))) {
      rig.manager().suspend();
      fake.interrupt();
      rig.manager().resume();
      await("the callback", () -> calls.get() == 1);
      assertThat(fake.statusWrites()).as("no reset").containsExactly(0, 1, 3, 11, 15);
    }
  }

  @Test
  void deviceThatLostItsStateInSuspendIsAttachedAfresh() throws Exception {
    try (VirtioRig rig = VirtioRig.start(fake, probe)) {
      rig.manager().suspend();
      fake.forceStatus(0);
      rig.manager().resume();
      assertThat(rig.awaitFailure()).contains("reset itself");
      await("a second attach", () -> fake.status() == 15);
    }
  }

  private static Probe<Virtqueue> onUsed(Action callback) {
    return new Probe<>(
        (device, context) -> {
          Virtqueue queue = device.queue(0, 1, 1);
          queue.onUsed(callback);
          return queue;
        });
  }
}
