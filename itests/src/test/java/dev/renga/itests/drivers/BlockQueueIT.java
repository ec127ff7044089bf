package dev.renga.itests.drivers;

import static dev.renga.itests.fixture.Embedded.DISK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.BlockFeature;
import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockQueue;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.itests.fixture.Board;
import dev.renga.itests.fixture.CheckedQueue;
import dev.renga.itests.fixture.Embedded;
import dev.renga.itests.fixture.Jars;
import dev.renga.machine.Operator;
import dev.renga.machine.QemuOperator;
import dev.renga.machine.SimOperator;
import dev.renga.manager.NodeEvent;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** The block queue over disks with several queues. The other suites have it in their load. */
@ParameterizedClass
@EnumSource(names = {"SIM", "QEMU"})
@Timeout(240)
class BlockQueueIT {
  private static final String OTHER = "/dev/disk/virtio/1/raw";
  private static final int MIB = 1 << 20;

  @TempDir static Path folders;
  private static Path folder;
  private static Embedded renga;
  private static byte[] model;

  @Parameter Board board;

  @BeforeParameterizedClassInvocation
  static void boot(Board board) throws Exception {
    renga = null;
    folder = Files.createDirectory(folders.resolve(board.name()));
    model = Embedded.image(folder.resolve("disk.img"), MIB);
    Embedded.image(folder.resolve("other.img"), 2 * MIB);
    renga =
        new Embedded(
            board,
            folder,
            Map.of(
                "renga.machine.disk.0",
                folder.resolve("disk.img").toString(),
                "renga.machine.disk.1",
                folder.resolve("other.img").toString(),
                "renga.machine.qemu-arg.2",
                "-global",
                "renga.machine.qemu-arg.3",
                "virtio-blk-device.num-queues=3"));
  }

  @AfterParameterizedClassInvocation
  static void shutdownFreesAllAndLeavesEveryWriteInTheImage() throws Exception {
    if (renga != null) {
      Operator operator = renga.operator();
      List<NodeEvent> events = renga.manager().events();
      renga.close();
      assertThat(events).noneMatch(event -> event.kind() == NodeEvent.Kind.FAILED);
      assertThat(operator.dmaBytesInUse()).isZero();
      assertThat(Arrays.mismatch(Files.readAllBytes(folder.resolve("disk.img")), model))
          .isEqualTo(-1);
    }
  }

  private static BlockQueue open(String path, int depth) throws IOException {
    try (BlockHandle disk = renga.devfs().openBlock(path)) {
      return disk.openQueue(depth, 4096);
    }
  }

  /** Submits what is prepared in slot 0, and gives its failure. */
  private static IOException run(BlockQueue queue) throws IOException {
    queue.submit();
    assertThat(queue.reap(new int[1], Duration.ofMinutes(1))).isOne();
    return queue.failure(0);
  }

  @Test
  void moreQueuesThanTheDiskHasEachDeeperThanItsRingAreAllServed() throws IOException {
    int depth = 300;
    List<BlockQueue> queues =
        List.of(open(DISK, depth), open(DISK, depth), open(DISK, depth), open(DISK, depth));
    for (BlockQueue queue : queues) {
      for (int slot = 0; slot < depth; slot++) {
        queue.read(slot, slot * 512L, 4096);
      }
      queue.submit();
    }
    // The last first: it must get its turn though the others are not reaped.
    for (int i = queues.size() - 1; i >= 0; i--) {
      BlockQueue queue = queues.get(i);
      try (queue) {
        for (int left = depth; left > 0; ) {
          int count = queue.reap(new int[depth], Duration.ofMinutes(1));
          assertThat(count).isPositive();
          left -= count;
        }
        assertThat(queue.isZeroCopy()).isTrue();
        for (int slot = 0; slot < depth; slot++) {
          assertThat(queue.failure(slot)).isNull();
          assertThat(queue.buffer(slot)).isEqualTo(ByteBuffer.wrap(model, slot * 512, 4096));
        }
      }
    }
  }

  @Test
  void aClientThatHasStoppedReapingHoldsUpNoUpdateAndNoSuspend() throws Exception {
    try (CheckedQueue client = new CheckedQueue(renga.devfs(), DISK, model, MIB)) {
      for (String driver : List.of("virtio-block", "virtio-mmio", "plic")) {
        client.submit();
        renga.bundle(driver).update(Jars.changed(driver, Map.of("Bundle-Version", "1.0.0")));
        renga.settle();
        client.finish();
        client.submit();
        renga.manager().suspend();
        renga.manager().resume();
        client.finish();
        assertThat(client.queue().isZeroCopy()).isTrue();
      }
    }
  }

  @Test
  void theDiskZeroesAndDiscardsByItself() throws IOException {
    byte[] expected = Files.readAllBytes(folder.resolve("other.img"));
    try (BlockHandle disk = renga.devfs().openBlock(OTHER);
        BlockQueue queue = open(OTHER, 1)) {
      assertThat(disk.supports(BlockFeature.DISCARD)).isTrue();
      assertThat(disk.supports(BlockFeature.WRITE_ZEROES)).isTrue();
      disk.writeZeroes(1000, 300_000, false);
      Arrays.fill(expected, 1000, 301_000, (byte) 0);
      queue.writeZeroes(0, 512 << 10, 64 << 10, true);
      Arrays.fill(expected, 512 << 10, 576 << 10, (byte) 0);
      assertThat(run(queue)).isNull();

      // What is discarded is undefined, so it is written again. Its neighbours must be unharmed.
      disk.discard(MIB - 100, 8192 + 200);
      queue.discard(0, MIB + 8192, 4096);
      assertThat(run(queue)).isNull();
      for (int at = MIB; at < MIB + 3 * 4096; at += 4096) {
        queue.buffer(0).put(0, expected, at, 4096);
        queue.writeDurably(0, at, 4096);
        assertThat(run(queue)).isNull();
      }
    }
    assertThat(Arrays.mismatch(Files.readAllBytes(folder.resolve("other.img")), expected))
        .isEqualTo(-1);
  }

  @Test
  void anOpenQueueFollowsTheDiskAsItGrowsAndShrinks() throws IOException {
    try (BlockQueue queue = open(OTHER, 1)) {
      queue.write(0, 3 * MIB, 4096);
      assertThat(run(queue)).hasMessageEndingWith("ends at " + 2 * MIB);
      resize(4 * MIB);
      queue.buffer(0).put(0, (byte) 42);
      queue.write(0, 3 * MIB, 4096);
      assertThat(run(queue)).isNull();
      assertThat(Files.readAllBytes(folder.resolve("other.img"))[3 * MIB]).isEqualTo((byte) 42);
      resize(2 * MIB);
      queue.read(0, 3 * MIB, 4096);
      assertThat(run(queue)).hasMessageEndingWith("ends at " + 2 * MIB);
    }
  }

  private void resize(long bytes) throws IOException {
    if (renga.operator() instanceof QemuOperator qemu) {
      qemu.qmp(
          """
          {"execute": "block_resize", "arguments": {"device": "renga-disk1", "size": %d}}"""
              .formatted(bytes));
    } else {
      renga.service(SimOperator.class).device("disk1").resize(bytes);
    }
    Embedded.await(
        "devfs to list the new size",
        () -> renga.devfs().find(OTHER).orElseThrow().size().orElseThrow() == bytes);
  }

  @Test
  void theBuffersOfADiskThatHasGoneStayTheClientsUntilItCloses() throws Exception {
    BlockQueue queue = open(DISK, 2);
    queue.read(0, 0, 4096);
    queue.submit();
    renga.roster().setEnabled("virtio-block", false);
    renga.settle();
    renga.roster().setEnabled("virtio-block", true);
    renga.settle();
    assertThat(run(queue)).as("what was in flight has drained").isNull();
    assertThat(queue.buffer(0)).isEqualTo(ByteBuffer.wrap(model, 0, 4096));
    queue.read(0, 0, 4096);
    assertThat(run(queue)).isInstanceOf(DeviceGoneException.class);
    assertThatThrownBy(() -> run(queue)).isInstanceOf(DeviceGoneException.class);
    long inUse = renga.operator().dmaBytesInUse();
    queue.close();
    assertThat(renga.operator().dmaBytesInUse()).isEqualTo(inUse - 2 * 4096);
  }
}
