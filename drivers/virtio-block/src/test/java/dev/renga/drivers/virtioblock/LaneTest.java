package dev.renga.drivers.virtioblock;

import static dev.renga.virtio.testkit.VirtioRig.await;
import static dev.renga.virtio.testkit.VirtioRig.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockQueue;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.virtio.testkit.DeviceRing.Chain;
import dev.renga.virtio.testkit.FakeDevice;
import dev.renga.virtio.testkit.FakeDevice.Quirk;
import dev.renga.virtio.testkit.VirtioRig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A block queue through devfs, the driver and the bus, down to a scripted device. */
@Timeout(50)
class LaneTest {
  private static final Duration LONG = Duration.ofSeconds(30);
  private static final long SIZE_MAX_SEG_MAX = 2 | 4;
  private static final long FLUSH = 1 << 9;
  private static final long MQ = 1 << 12;
  private static final long DISCARD_WRITE_ZEROES = 3 << 13;

  private final Random random = new Random(5);
  private final byte[] image = new byte[1 << 20];
  private final List<String> seen = new CopyOnWriteArrayList<>();
  private final FakeDevice fake = new FakeDevice(2).serve(this::serve);
  private VirtioRig rig;
  private BlockHandle disk;

  LaneTest() {
    random.nextBytes(image);
    fake.configure(config -> config.putLong(0, image.length / 512));
  }

  @AfterEach
  void stop() {
    rig.close();
  }

  @ParameterizedTest
  @CsvSource({
    // size_max, seg_max, queue size, features withheld
    "0, 126, 256, 0",
    "0, 0, 4, 0x30000000",
    "1000, 3, 16, 0x10000000",
    "4096, 2, 8, 0x20000000"
  })
  void requestsOfAnySizeAgreeWithAnArrayOnAnyRing(int sizeMax, int segMax, int ring, long withheld)
      throws IOException {
    fake.offer(SIZE_MAX_SEG_MAX).configure(config -> config.putInt(8, sizeMax).putInt(12, segMax));
    fake.withQueueSize(ring).withhold(withheld);
    byte[] expected = image.clone();
    BlockQueue queue = open(16, 32 << 10);
    int[] lengths = new int[16];
    for (int round = 0; round < 10; round++) {
      for (int slot = 0; slot < 16; slot++) {
        lengths[slot] = 512 * (1 + random.nextInt(64));
        if (random.nextBoolean()) {
          queue.read(slot, slot << 16, lengths[slot]);
        } else {
          byte[] data = new byte[lengths[slot]];
          random.nextBytes(data);
          queue.buffer(slot).put(0, data).get(0, expected, slot << 16, data.length);
          queue.write(slot, slot << 16, data.length);
        }
      }
      finish(queue, 16);
      for (int slot = 0; slot < 16; slot++) {
        assertThat(queue.failure(slot)).isNull();
        assertThat(queue.buffer(slot).slice(0, lengths[slot]))
            .isEqualTo(ByteBuffer.wrap(expected, slot << 16, lengths[slot]));
      }
    }
    assertThat(queue.isZeroCopy()).isTrue();
    assertThat(Arrays.mismatch(image, expected)).isEqualTo(-1);
  }

  @Test
  void aBatchIsOneNotification() throws IOException {
    BlockQueue queue = open(32, 512);
    read(queue, 32);
    finish(queue, 32);
    assertThat(fake.notifications()).isOne();
  }

  @Test
  void longRangesAreSplitAsTheDiskAsksOnBothFaces() throws IOException {
    fake.offer(DISCARD_WRITE_ZEROES | FLUSH).configure(c -> c.putInt(36, 16).putInt(48, 9));
    BlockQueue queue = open(1, 512);
    disk.discard(512, 20 * 512);
    disk.writeZeroes(0, 9 * 512, true);
    queue.discard(0, 512, 20 * 512);
    finish(queue, 1);
    queue.writeZeroes(0, 0, 9 * 512, false);
    finish(queue, 1);
    queue.writeDurably(0, 1024, 512);
    finish(queue, 1);
    assertThat(String.join(", ", seen))
        .isEqualTo(
            "11 1+16 0, 11 17+4 0, 13 0+8 1, 13 8+1 1, 11 1+16 0, 11 17+4 0, 13 0+8 0, 13 8+1 0,"
                + " 1 2, 4 0");
  }

  @Test
  void aPlainDiskIsSentOnlyReadsAndWrites() throws IOException {
    BlockQueue queue = open(3, 1024);
    queue.flush(0);
    queue.discard(1, 0, 512);
    queue.writeZeroes(2, 512, 1536, true);
    finish(queue, 3);
    assertThat(seen).containsExactly("1 1", "1 3");
    assertThat(Arrays.copyOfRange(image, 512, 2048)).containsOnly(0);
  }

  @Test
  void queuesAreSpreadOverThoseThatTheDiskReallyHas() throws IOException {
    fake.offer(MQ).configure(config -> config.putShort(34, (short) 60_000)).with(Quirk.MANUAL);
    for (BlockQueue queue : List.of(open(1, 512), disk.openQueue(1, 512))) {
      read(queue, 1);
      queue.submit();
    }
    assertThat(fake.ring(0).poll()).isPresent();
    assertThat(fake.ring(1).poll()).isPresent();
  }

  @Test
  void aCallGetsItsTurnOnARingThatAnIdleClientHasFilled() throws Exception {
    fake.withQueueSize(4).hold();
    BlockQueue queue = open(12, 512);
    read(queue, 12);
    queue.submit();
    Future<Integer> call = asleep(() -> disk.read(ByteBuffer.allocate(512), 0));
    // The four in the ring, one more of the queue's, and then the call's.
    for (int i = 0; i < 6; i++) {
      serve(fake.take());
    }
    assertThat(call.get()).isEqualTo(512);
    fake.serve(this::serve);
    while (fake.heldChains() > 0) {
      serve(fake.take());
    }
    finish(queue, 12);
  }

  @Test
  void aSleepingClientIsWokenByTheInterruptOrFindsOutWithoutOne() throws Exception {
    fake.hold();
    BlockQueue queue = open(1, 512);
    for (int round = 0; round < 2; round++) {
      read(queue, 1);
      queue.submit();
      Future<Integer> reaped = asleep(() -> queue.reap(new int[1], LONG));
      serve(fake.take());
      assertThat(reaped.get()).isOne();
      fake.with(Quirk.MUTE);
    }
  }

  @Test
  void aBadStatusOrAShortReadFailsThatRequestAlone() throws Exception {
    fake.hold();
    BlockQueue queue = open(4, 512);
    read(queue, 4);
    queue.submit();
    byte[] error = new byte[513];
    error[512] = 1;
    fake.take().finish(error);
    fake.take().finishClaiming(513);
    fake.take().finishClaiming(100, new byte[513]);
    serve(fake.take());
    finish(queue, 4);
    assertThat(queue.failure(0)).hasMessageContaining("an I/O error");
    assertThat(queue.failure(1)).hasMessageContaining("gave no status");
    assertThat(queue.failure(2)).hasMessageContaining("only 100 bytes");
    assertThat(queue.failure(3)).isNull();
    assertThat(rig.failures()).isEmpty();
  }

  @Test
  void aStallFailsTheRequestAndTheNode() throws IOException {
    fake.withTimeout(Duration.ofMillis(50)).hold();
    BlockQueue queue = open(1, 512);
    read(queue, 1);
    finish(queue, 1);
    assertThat(queue.failure(0)).hasMessageContaining("did not answer on queue 0");
    assertThat(rig.awaitFailure()).contains("did not answer");
  }

  @ParameterizedTest
  @CsvSource({"VANISHED, true", "IGNORES_RESET, false"})
  void unplugEndsRequestsAndTheBuffersAreFreedOnlyIfTheDeviceStopped(Quirk quirk, boolean freed)
      throws IOException {
    fake.withTimeout(Duration.ofMillis(100)).hold();
    BlockQueue queue = open(2, 4096);
    read(queue, 2);
    queue.submit();
    fake.with(quirk);
    rig.unplug();
    finish(queue, 2);
    assertThat(queue.failure(1)).isInstanceOf(DeviceGoneException.class);
    long before = fake.dma().allocatedBytes();
    queue.close();
    assertThat(before - fake.dma().allocatedBytes()).isEqualTo(freed ? 8192 : 0);
  }

  private BlockQueue open(int depth, int bytes) throws IOException {
    rig = VirtioRig.start(fake, new BlockDriver());
    disk = rig.devfs().openBlock("/dev/disk/virtio/0/raw");
    return disk.openQueue(depth, bytes);
  }

  /** Starts a client, and waits until it waits. */
  private static <T> Future<T> asleep(Callable<T> client) {
    CompletableFuture<Thread> thread = new CompletableFuture<>();
    Future<T> result =
        inBackground(
            () -> {
              thread.complete(Thread.currentThread());
              return client.call();
            });
    await("the client to wait", () -> thread.join().getState() == Thread.State.TIMED_WAITING);
    return result;
  }

  private static void read(BlockQueue queue, int slots) {
    for (int slot = 0; slot < slots; slot++) {
      queue.read(slot, 512L * slot, 512);
    }
  }

  private static void finish(BlockQueue queue, int count) throws IOException {
    queue.submit();
    for (int left = count; left > 0; ) {
      int reaped = queue.reap(new int[left], LONG);
      assertThat(reaped).isPositive();
      left -= reaped;
    }
  }

  /** Notes a request as its type and sector, or else its type, range and flags. */
  private void serve(Chain chain) {
    ByteBuffer input = chain.input();
    int type = input.getInt(0);
    byte[] output = new byte[chain.room()];
    if (type > 4) {
      seen.add(type + " " + input.getLong(16) + "+" + input.getInt(24) + " " + input.getInt(28));
    } else {
      seen.add(type + " " + input.getLong(8));
      int offset = Math.toIntExact(input.getLong(8) * 512);
      input.get(16, image, offset, input.limit() - 16);
      System.arraycopy(image, offset, output, 0, output.length - 1);
    }
    chain.finish(output);
  }
}
