package dev.renga.drivers.virtioblock;

import static dev.renga.virtio.testkit.VirtioRig.await;
import static dev.renga.virtio.testkit.VirtioRig.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.BlockHandle;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.virtio.testkit.DeviceRing.Chain;
import dev.renga.virtio.testkit.FakeDevice;
import dev.renga.virtio.testkit.VirtioRig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(50)
class BlockDriverTest {
  private static final String PATH = "/dev/disk/virtio/0/raw";
  private static final long SIZE_MAX_SEG_MAX_BLK_SIZE = 2 | 4 | 64;
  private static final long RO = 32;
  private static final long FLUSH = 512;

  private final Random random = new Random(2);
  private final byte[] image = new byte[3 << 20];
  private final List<Seen> seen = new CopyOnWriteArrayList<>();
  private final FakeDevice fake = new FakeDevice(2).serve(this::serve);
  private VirtioRig rig;

  private record Seen(int type, long sector, List<Integer> lengths) {}

  BlockDriverTest() {
    random.nextBytes(image);
    fake.configure(config -> config.putLong(0, image.length / 512));
  }

  @AfterEach
  void stop() {
    rig.close();
  }

  @ParameterizedTest
  @CsvSource({
    // size_max, seg_max, blk_size, queue size, indirect
    "0, 254, 512, 256, true",
    "0, 0, 0, 4, false",
    "4096, 5, 4096, 256, true",
    "1000, 126, 512, 16, false",
    "3000, 2147483647, 4096, 8, true",
    "-1, -1, 65536, 256, false"
  })
  void randomAccessAgreesWithAnArrayWithinTheDisksLimits(
      int sizeMax, int segMax, int block, int queueSize, boolean indirect) throws IOException {
    limit(sizeMax, segMax, block);
    fake.withQueueSize(queueSize).withhold(indirect ? 0 : FakeDevice.INDIRECT_DESC);
    byte[] expected = image.clone();
    BlockHandle disk = open();
    for (int i = 0; i < 40; i++) {
      int length = 1 + random.nextInt(i % 8 < 2 ? 2 << 20 : 20_000);
      int offset = random.nextInt(image.length - length);
      ByteBuffer buffer = ByteBuffer.allocate(length + 9).position(9);
      if (i % 2 == 0) {
        random.nextBytes(buffer.array());
        buffer.get(9, expected, offset, length);
        assertThat(disk.write(buffer, offset)).isEqualTo(length);
      } else {
        assertThat(disk.read(buffer, offset)).isEqualTo(length);
        assertThat(buffer.position(9)).isEqualTo(ByteBuffer.wrap(expected, offset, length));
      }
    }
    assertThat(Arrays.mismatch(image, expected)).isEqualTo(-1);
    for (Seen request : seen) {
      List<Integer> data = request.lengths.subList(1, request.lengths.size() - 1);
      assertThat(data.size()).isBetween(1, segMax < 0 ? queueSize : Math.max(segMax, 1));
      assertThat(data).allMatch(length -> sizeMax <= 0 || Math.abs(length) <= sizeMax);
      assertThat(data.stream().mapToInt(length -> length).sum() % disk.blockSize()).isZero();
    }
  }

  @Test
  void requestsCountSmallSectorsOnADiskOfLargeBlocks() throws IOException {
    limit(0, 1, 4096);
    fake.configure(config -> config.putLong(0, (1L << 33) + 7));
    BlockHandle disk = open();
    assertThat(disk.blockSize()).isEqualTo(4096);
    assertThat(disk.size()).isEqualTo(1L << 42);
    disk.read(ByteBuffer.allocate(4096), 3 * 4096);
    assertThat(seen).containsExactly(new Seen(0, 24, List.of(16, -4096, -1)));
  }

  @ParameterizedTest
  @CsvSource({
    "0, 1, 1000, 1, 'block size, 1000'",
    "0, 1, 256, 1, 'block size, 256'",
    "512, 2, 4096, 1, 'takes 1024 bytes in a request'",
    "0, 1, 512, -2, '18446744073709551614 sectors'"
  })
  void impossibleConfigurationFailsTheAttach(
      int sizeMax, int segMax, int block, long sectors, String reason) {
    limit(sizeMax, segMax, block);
    rig = VirtioRig.start(fake.configure(c -> c.putLong(0, sectors)), new BlockDriver());
    assertThat(rig.awaitFailure()).contains(reason);
    assertThat(rig.devfs().find(PATH)).isEmpty();
  }

  @Test
  void severalClientsAreInFlightAtOnceAndFinishOutOfOrder() throws Exception {
    BlockHandle disk = open();
    fake.hold();
    List<Future<ByteBuffer>> reads =
        IntStream.range(0, 6).mapToObj(i -> inBackground(() -> read(disk, i * 512, 512))).toList();
    serveBackwards(6);
    for (int i = 0; i < 6; i++) {
      assertThat(reads.get(i).get()).isEqualTo(ByteBuffer.wrap(image, i * 512, 512));
    }
  }

  @Test
  void partsOfALargeReadAreInFlightAtOnce() throws Exception {
    BlockHandle disk = open();
    fake.hold();
    Future<ByteBuffer> read = inBackground(() -> read(disk, 0, 512 << 10));
    serveBackwards(4);
    assertThat(read.get()).isEqualTo(ByteBuffer.wrap(image, 0, 512 << 10));
  }

  @ParameterizedTest
  @CsvSource({"1, an I/O error", "2, does not support", "77, unknown status 77"})
  void errorStatusGoesToTheClientAlone(byte status, String reason) throws IOException {
    BlockHandle disk = open();
    fake.serve(chain -> chain.finish(status));
    for (int i = 0; i < 10; i++) {
      assertThatThrownBy(() -> disk.write(ByteBuffer.allocate(2 << 20), 512))
          .hasMessageContainingAll("cannot write 131072 bytes at offset 512", reason);
    }
    fake.serve(this::serve);
    assertThat(read(disk, 0, 512)).isEqualTo(ByteBuffer.wrap(image, 0, 512));
  }

  @Test
  void statusOfAnEarlierRequestIsNeverTakenForSuccess() throws IOException {
    BlockHandle disk = open();
    read(disk, 0, 512);
    fake.serve(chain -> chain.finishClaiming(chain.room()));
    assertThatThrownBy(() -> read(disk, 512, 512)).hasMessageContaining("gave no status");
  }

  @Test
  void shortReadIsAnErrorEvenWithAGoodStatus() throws IOException {
    BlockHandle disk = open();
    fake.serve(chain -> chain.finishClaiming(100, new byte[chain.room()]));
    assertThatThrownBy(() -> read(disk, 0, 512)).hasMessageContaining("only 100 bytes");
  }

  @ParameterizedTest
  @ValueSource(longs = {FLUSH, 0, FLUSH | RO})
  void flushAndOrderlyRemovalReachOnlyADiskWithACache(long features) throws IOException {
    fake.offer(features);
    open().flush();
    rig.remove();
    Seen flush = new Seen(4, 0, List.of(16, -1));
    assertThat(seen).isEqualTo(features == FLUSH ? List.of(flush, flush) : List.of());
  }

  @Test
  void readOnlyDiskIsNeverSentAWrite() throws IOException {
    fake.offer(RO);
    BlockHandle disk = open();
    assertThat(disk.isReadOnly()).isTrue();
    assertThatThrownBy(() -> disk.write(ByteBuffer.allocate(512))).isInstanceOf(IOException.class);
    assertThat(seen).isEmpty();
  }

  @Test
  void diskOfNoSectorsHasNoMediumUntilItsCapacityChanges() throws IOException {
    fake.configure(config -> config.putLong(0, 0));
    assertThatThrownBy(this::open).hasMessageContaining("medium");
    fake.configure(config -> config.putLong(0, 16)).announceChange();
    await("the medium", this::hasMedium);
    assertThat(rig.devfs().openBlock(PATH).size()).isEqualTo(8192);
  }

  @Test
  void stalledDiskFailsTheCallAndItsNode() throws IOException {
    fake.withTimeout(Duration.ofMillis(50)).hold();
    BlockHandle disk = open();
    assertThatThrownBy(() -> read(disk, 0, 2 << 20)).hasMessageContaining("did not answer");
    assertThat(rig.awaitFailure()).contains("did not answer");
  }

  @Test
  void unplugEndsAnOrderlyRemovalThatWaitsForIo() throws Exception {
    BlockHandle disk = open();
    fake.hold();
    Future<ByteBuffer> read = inBackground(() -> read(disk, 0, 512));
    fake.take();
    rig.manager().restart(rig.node().path());
    fake.with(FakeDevice.Quirk.VANISHED);
    rig.unplug();
    assertThatThrownBy(read::get).hasCauseInstanceOf(DeviceGoneException.class);
    assertThat(fake.dma().allocatedBytes()).isZero();
  }

  private BlockHandle open() throws IOException {
    rig = VirtioRig.start(fake, new BlockDriver());
    return rig.devfs().openBlock(PATH);
  }

  private boolean hasMedium() {
    try (BlockHandle disk = rig.devfs().openBlock(PATH)) {
      return true;
    } catch (IOException noMedium) {
      return false;
    }
  }

  private void limit(int sizeMax, int segMax, int block) {
    fake.offer(SIZE_MAX_SEG_MAX_BLK_SIZE)
        .configure(config -> config.putInt(8, sizeMax).putInt(12, segMax).putInt(20, block));
  }

  private static ByteBuffer read(BlockHandle disk, long offset, int length) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(length);
    disk.read(buffer, offset);
    return buffer.flip();
  }

  private void serveBackwards(int count) throws InterruptedException {
    List<Chain> chains = new ArrayList<>();
    while (chains.size() < count) {
      chains.add(0, fake.take());
    }
    chains.forEach(this::serve);
  }

  private void serve(Chain chain) {
    ByteBuffer input = chain.input();
    Seen request = new Seen(input.getInt(0), input.getLong(8), chain.lengths());
    seen.add(request);
    int offset = Math.toIntExact(request.sector * 512);
    input.get(16, image, offset, input.limit() - 16);
    byte[] output = new byte[chain.room()];
    System.arraycopy(image, offset, output, 0, output.length - 1);
    chain.finish(output);
  }
}
