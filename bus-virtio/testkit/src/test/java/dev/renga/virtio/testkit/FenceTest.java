package dev.renga.virtio.testkit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.virtio.Virtqueue;
import dev.renga.virtio.testkit.DeviceRing.Chain;
import dev.renga.virtio.testkit.FakeDevice.Quirk;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Races a kick against a device that is falling asleep. One of them must notice the other. */
class FenceTest {
  private static final int STOP = Integer.MAX_VALUE;

  private final AtomicInteger started = new AtomicInteger();
  private final AtomicInteger looked = new AtomicInteger();
  private volatile Optional<Chain> seen = Optional.empty();
  private long address;

  @ParameterizedTest
  @ValueSource(longs = {0, FakeDevice.EVENT_IDX})
  void kickThatRacesADeviceFallingAsleepIsNeverLost(long withheld) throws Exception {
    FakeDevice fake = new FakeDevice(2).withhold(withheld).with(Quirk.MANUAL).with(Quirk.MUTE);
    Probe<Virtqueue> probe =
        new Probe<>(
            (device, context) -> {
              address = context.dma(8, 8).address();
              return device.queue(0, 1, 1);
            });
    try (VirtioRig rig = VirtioRig.start(fake, probe)) {
      Virtqueue queue = probe.get();
      DeviceRing ring = fake.ring(0);
      Future<Void> device = VirtioRig.inBackground(() -> fallAsleep(ring));
      Random random = new Random(24);
      int lost = 0;
      // A loaded machine runs fewer rounds, not a longer test.
      long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(1);
      for (int round = 1; System.nanoTime() - end < 0 && !device.isDone(); round++) {
        ring.wantNotification(false);
        queue.chain(0).writable(address, 8).add();
        long notifications = fake.notifications();
        started.set(round);
        for (int spin = random.nextInt(12); spin > 0; spin--) {
          Thread.onSpinWait();
        }
        queue.kick();
        while (looked.get() < round && !device.isDone()) {
          Thread.yield();
        }
        lost += seen.isEmpty() && fake.notifications() == notifications ? 1 : 0;
        seen.or(ring::poll).orElseThrow().finish();
        queue.reap();
      }
      started.set(STOP);
      device.get();
      assertThat(lost).isZero();
    } finally {
      started.set(STOP);
    }
  }

  private Void fallAsleep(DeviceRing ring) {
    for (int round = 1; ; round++) {
      for (int spin = 1; started.get() < round; spin++) {
        if (spin % 10_000 == 0) {
          Thread.yield();
        }
      }
      if (started.get() == STOP) {
        return null;
      }
      ring.wantNotification(true);
      seen = ring.poll();
      looked.set(round);
    }
  }
}
