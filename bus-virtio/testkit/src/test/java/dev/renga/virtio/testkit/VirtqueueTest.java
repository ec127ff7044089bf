package dev.renga.virtio.testkit;

import static dev.renga.virtio.Virtqueue.NONE;
import static dev.renga.virtio.testkit.FakeDevice.EVENT_IDX;
import static dev.renga.virtio.testkit.FakeDevice.INDIRECT_DESC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.sun.management.ThreadMXBean;
import dev.renga.hardware.DmaBuffer;
import dev.renga.virtio.Virtqueue;
import dev.renga.virtio.testkit.DeviceRing.Chain;
import dev.renga.virtio.testkit.FakeDevice.Quirk;
import dev.renga.virtio.transport.VirtioPort;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class VirtqueueTest {
  private final FakeDevice fake = new FakeDevice(2).with(Quirk.MANUAL);
  private VirtioRig rig;
  private Virtqueue queue;
  private DeviceRing ring;
  private DmaBuffer data;
  private int interrupts;

  @AfterEach
  void stop() {
    rig.close();
  }

  static IntStream seeds() {
    return IntStream.range(0, 24);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void randomTrafficArrivesWholeAndNoNotificationIsLostOrSpurious(int seed) throws IOException {
    Random random = new Random(seed * 7919L);
    fake.withhold((seed & 3L) << 28).withQueueSize(1 + random.nextInt(64));
    start(1 + random.nextInt(40), 1 + random.nextInt(6));
    new Model(random).run(2_000);
  }

  @ParameterizedTest
  @ValueSource(longs = {0, EVENT_IDX | INDIRECT_DESC})
  void indicesWrapAndTheQueueKeepsMoving(long withheld) throws IOException {
    fake.withhold(withheld);
    start(16, 2);
    new Model(new Random(1)).run(140_000);
  }

  @ParameterizedTest
  @CsvSource({
    // device's limit, indirect, wanted chains and segments, given chains and segments
    "256, true, 8, 3, 8, 3",
    "256, false, 8, 3, 8, 3",
    "16, false, 8, 3, 5, 3",
    "100, true, 500, 200, 64, 64",
    "1, false, 8, 3, 1, 1",
    "1000000, false, 40000, 1, 32768, 1"
  })
  void smallDeviceGivesWhatFits(
      int limit, boolean indirect, int chains, int segments, int capacity, int maxSegments) {
    fake.withQueueSize(limit).withhold(indirect ? 0 : INDIRECT_DESC);
    start(chains, segments);
    assertThat(queue.capacity()).isEqualTo(capacity);
    assertThat(queue.maxSegments()).isEqualTo(maxSegments);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 6, 12, 65536, -1})
  void idThatHeadsNoPublishedChainFailsTheNode(int id) throws IOException {
    fake.withhold(INDIRECT_DESC);
    start(4, 3);
    send(0);
    queue.chain(1).writable(data.address(), 8).add();
    ring.report(id, 0);
    assertLie("descriptor " + Integer.toUnsignedString(id) + ", which heads no chain");
  }

  @Test
  void chainFinishedTwiceFailsTheNode() throws IOException {
    start(4, 2);
    send(1);
    Chain chain = send(0);
    chain.finish();
    chain.finish();
    assertThat(queue.reap()).isZero();
    assertLie("heads no chain");
  }

  @ParameterizedTest
  @ValueSource(ints = {9, Integer.MIN_VALUE, -1})
  void lengthPastTheWritableBuffersFailsTheNode(int length) throws IOException {
    start(4, 2);
    send(0).finishClaiming(length);
    assertLie(Integer.toUnsignedString(length) + " bytes to buffers of 8");
  }

  @Test
  void legacyDeviceMayCountTheWholeChainButNoMore() throws IOException {
    fake.with(Quirk.LEGACY);
    start(4, 2);
    send(0).finishClaiming(12);
    assertThat(queue.reap()).isZero();
    assertThat(queue.written()).isEqualTo(8);
    send(0).finishClaiming(13);
    assertLie("13 bytes");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 1000, -2})
  void usedIndexThatJumpsFailsTheNode(int extra) throws IOException {
    start(4, 2);
    Chain chain = send(0);
    ring.skipUsed(extra);
    chain.finish();
    assertLie("chains of 1 in flight");
  }

  @ParameterizedTest
  @ValueSource(longs = {0, INDIRECT_DESC})
  void overwrittenDescriptorsDoNotMisleadTheDriver(long withheld) throws IOException {
    fake.withhold(withheld);
    start(4, 2);
    Chain chain = send(2);
    ring.scribble();
    chain.finishClaiming(8);
    assertThat(queue.reap()).isEqualTo(2);
    assertThat(send(2).lengths()).containsExactly(4, -8);
  }

  @Test
  void misuseIsRefusedBeforeTheDeviceSeesIt() throws IOException {
    start(4, 2);
    send(0);
    long at = data.address();
    assertThatIllegalStateException().isThrownBy(() -> queue.chain(0));
    assertThatIllegalStateException().isThrownBy(() -> queue.chain(1).add());
    assertThatIllegalArgumentException().isThrownBy(() -> queue.chain(1).readable(at, 0));
    assertThatIllegalStateException()
        .isThrownBy(() -> queue.chain(1).writable(at, 1).readable(at, 1));
    assertThatIllegalStateException()
        .isThrownBy(() -> queue.chain(1).readable(at, 1).readable(at, 1).readable(at, 1));
    assertThat(send(1).lengths()).containsExactly(4, -8);
    assertThat(ring.poll()).isEmpty();
  }

  @Test
  void addKickAndReapAllocateNothing() throws IOException {
    start(64, 2);
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long least = Long.MAX_VALUE;
    for (int round = 0; round < 20; round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int token = 0; token < 64; token++) {
        queue.chain(token).readable(data.address(), 4).writable(data.address(), 8).add();
        queue.kick();
      }
      long allocated = threads.getCurrentThreadAllocatedBytes() - before;
      IntStream.range(0, 64).forEach(i -> ring.poll().orElseThrow().finish());
      before = threads.getCurrentThreadAllocatedBytes();
      for (int token = 0; token <= 64; token++) {
        queue.reap();
      }
      least = Math.min(least, allocated + threads.getCurrentThreadAllocatedBytes() - before);
    }
    assertThat(least).isZero();
  }

  private void start(int chains, int segments) {
    Probe<Virtqueue> probe =
        new Probe<>(
            (device, context) -> {
              data = context.dma(4096, 16);
              return device.queue(1, chains, segments);
            });
    rig = VirtioRig.start(fake, probe);
    queue = probe.get();
    ring = fake.ring(1);
  }

  private Chain send(int token) throws IOException {
    queue.chain(token).readable(data.address(), 4).writable(data.address() + 4, 8).add();
    queue.kick();
    return ring.poll().orElseThrow();
  }

  private void assertLie(String reason) {
    assertThatThrownBy(queue::reap).isInstanceOf(IOException.class).hasMessageContaining(reason);
    assertThatThrownBy(() -> queue.chain(3)).hasMessageContaining(reason);
    assertThat(rig.awaitFailure()).contains(reason);
  }

  private record Sent(int token, List<Integer> lengths) {}

  private record Held(int token, Chain chain) {}

  private record Done(int token, int length) {}

  /** Plays both sides in a random order, and knows what each must see. */
  private final class Model implements VirtioPort {
    private final Random random;
    private final boolean eventIndex = (fake.driverFeatures() & EVENT_IDX) != 0;
    private final List<Integer> free = new ArrayList<>();
    private final Queue<Sent> added = new ArrayDeque<>();
    private final Queue<Sent> published = new ArrayDeque<>();
    private final List<Held> held = new ArrayList<>();
    private final Queue<Done> done = new ArrayDeque<>();
    private boolean deviceAsleep = true;
    private boolean driverAsleep = true;
    private boolean polling;
    private int reaped;

    Model(Random random) {
      this.random = random;
      IntStream.range(0, queue.capacity()).forEach(free::add);
      fake.connect(this);
    }

    void run(int chains) throws IOException {
      while (reaped < chains) {
        switch (random.nextInt(10)) {
          case 0, 1 -> add();
          case 2 -> kick();
          case 3, 4 -> fetch();
          case 5, 6 -> finish();
          case 7, 8 -> reap();
          default -> {
            polling = random.nextInt(4) == 0;
            driverAsleep = false;
            queue.setInterrupts(!polling);
          }
        }
      }
    }

    private void add() throws IOException {
      if (free.isEmpty()) {
        return;
      }
      int token = free.remove(random.nextInt(free.size()));
      int segments = 1 + random.nextInt(queue.maxSegments());
      int readable = random.nextInt(segments + 1);
      List<Integer> lengths = new ArrayList<>();
      Virtqueue.Chain chain = queue.chain(token);
      data.bytes().put(token * 64, (byte) token);
      for (int i = 0; i < segments; i++) {
        int length = 1 + random.nextInt(9);
        long address = data.address() + token * 64L + i * 10L;
        chain = i < readable ? chain.readable(address, length) : chain.writable(address, length);
        lengths.add(i < readable ? length : -length);
      }
      chain.add();
      added.add(new Sent(token, lengths));
    }

    private void kick() throws IOException {
      long before = fake.notifications();
      queue.kick();
      boolean wanted = deviceAsleep && !added.isEmpty();
      assertEquals(wanted ? 1 : 0, fake.notifications() - before, "notifications");
      if (wanted) {
        deviceAsleep = false;
        ring.wantNotification(false);
      }
      published.addAll(added);
      added.clear();
    }

    private void fetch() {
      Sent sent = published.poll();
      Chain chain = ring.poll().orElse(null);
      assertEquals(sent == null ? null : sent.lengths, chain == null ? null : chain.lengths());
      deviceAsleep = sent == null;
      ring.wantNotification(deviceAsleep);
      if (sent != null) {
        if (sent.lengths.get(0) > 0) {
          assertEquals(sent.token, chain.input().get());
        }
        held.add(new Held(sent.token, chain));
      }
    }

    private void finish() {
      if (held.isEmpty()) {
        return;
      }
      Held next = held.remove(random.nextInt(held.size()));
      int length = random.nextInt(next.chain.room() + 1);
      int before = interrupts;
      next.chain.finishClaiming(length);
      if (polling || driverAsleep) {
        assertEquals(polling ? 0 : 1, interrupts - before, "interrupts");
      } else if (eventIndex && !done.isEmpty()) {
        assertEquals(before, interrupts, "interrupts while the driver has work");
      }
      driverAsleep = false;
      done.add(new Done(next.token, length));
    }

    private void reap() throws IOException {
      int token = queue.reap();
      assertEquals(done.poll(), token == NONE ? null : new Done(token, queue.written()));
      driverAsleep = token == NONE;
      if (token != NONE) {
        free.add(token);
        reaped++;
      }
    }

    @Override
    public void used() {
      interrupts++;
    }

    @Override
    public void used(int index) {
      used();
    }

    @Override
    public void configChanged() {
      throw new AssertionError("the configuration never changes here");
    }
  }
}
