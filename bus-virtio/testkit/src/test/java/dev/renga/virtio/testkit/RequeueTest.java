package dev.renga.virtio.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import dev.renga.virtio.Virtqueue;
import dev.renga.virtio.testkit.DeviceRing.Chain;
import dev.renga.virtio.testkit.FakeDevice.Quirk;
import dev.renga.virtio.transport.VirtioPort;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A device that finishes chains in any order, and now and then forgets those that it holds. */
@Timeout(120)
class RequeueTest {
  private static final int CHAINS = 70_000;

  private final Rig rig = Rig.start();
  private final FakeDevice fake = new FakeDevice(2).with(Quirk.MANUAL).withQueueSize(16);
  private VirtioPort.Removable port;
  private Virtqueue queue;
  private long address;

  private void start() {
    Probe<Virtqueue> probe =
        new Probe<>(
            (device, context) -> {
              address = context.dma(CHAINS, 16).address();
              return device.queue(0, 16, 2);
            });
    rig.add(Rule.forDriver("probe").where("bus", "virtio"), probe);
    rig.add(
        Rule.forDriver("transport").where("bus", "slot"),
        context -> {
          port =
              VirtioPort.slot(context)
                  .plug(new VirtioPort.Identity("fake", 2, 0), fake, fake.dma());
          fake.connect(port);
        });
    rig.manager().register(NodeSpec.builder("slot", Attributes.ofBus("slot")).build());
    rig.settle();
    queue = probe.get();
  }

  @AfterEach
  void stop() {
    rig.close();
  }

  /** A chain's length is its number. */
  @ParameterizedTest
  @ValueSource(longs = {0, FakeDevice.INDIRECT_DESC})
  void everyChainIsFinishedExactlyOnceWhileTheDriverCarriesOn(long withheld) throws Exception {
    fake.withhold(withheld);
    start();
    Future<?> driver = VirtioRig.inBackground(this::drive);
    Random random = new Random(withheld);
    DeviceRing ring = fake.ring(0);
    Set<Integer> finished = new HashSet<>();
    List<Chain> held = new ArrayList<>();
    int newest = 0;
    while (finished.size() < CHAINS && !driver.isDone()) {
      for (Chain chain; (chain = ring.poll().orElse(null)) != null; held.add(chain)) {
        assertThat(chain.room()).as("oldest first").isGreaterThan(newest);
        newest = chain.room();
      }
      if (random.nextInt(200) == 0) {
        ring.forget(port.requeue(0).orElseThrow());
        held.clear();
        newest = 0;
      } else if (held.isEmpty()) {
        Thread.yield();
      } else {
        // The oldest is often left until its entry in the available ring is overwritten.
        Chain chain =
            held.remove(held.size() - 1 - random.nextInt(1 + random.nextInt(held.size())));
        assertThat(finished.add(chain.room())).as("finished once").isTrue();
        chain.finish();
      }
    }
    driver.get();
    assertThat(finished).hasSize(CHAINS);
  }

  private Void drive() throws IOException {
    int sent = 0;
    for (int reaped = -queue.capacity(); reaped < CHAINS && !Thread.interrupted(); ) {
      int token = reaped < 0 ? -reaped - 1 : queue.reap();
      if (token == Virtqueue.NONE) {
        Thread.yield();
        continue;
      }
      reaped++;
      if (sent < CHAINS) {
        queue.chain(token).writable(address, ++sent).add();
        queue.kick();
      }
    }
    return null;
  }

  @Test
  void aUsedRingThatNamesNoChainInFlightIsRefused() throws IOException {
    start();
    queue.chain(0).writable(address, 1).add();
    queue.kick();
    fake.ring(0).report(9, 0);
    assertThatThrownBy(() -> port.requeue(0)).hasMessageContaining("does not fit");
    assertThat(port.requeue(1)).isEmpty();
  }
}
