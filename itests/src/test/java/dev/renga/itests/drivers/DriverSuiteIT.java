package dev.renga.itests.drivers;

import static dev.renga.itests.fixture.Embedded.DISK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.CharHandle;
import dev.renga.devfs.InputEvent;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.itests.fixture.Board;
import dev.renga.itests.fixture.CheckedLoad;
import dev.renga.itests.fixture.Embedded;
import dev.renga.itests.fixture.Jars;
import dev.renga.machine.Operator;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import org.osgi.framework.Bundle;

/** One suite for the drivers, on every machine and version of the transport. */
@ParameterizedClass
@EnumSource(value = Board.class, mode = EnumSource.Mode.EXCLUDE, names = "NONE")
@Timeout(240)
class DriverSuiteIT {
  private static final String READ_ONLY = "/dev/disk/virtio/1/raw";
  private static final String BIG_BLOCKS = "/dev/disk/virtio/2/raw";

  @TempDir static Path folders;
  private static Path folder;
  private static Embedded renga;
  private static byte[] plain;
  private static byte[] readOnly;
  private static byte[] bigBlocks;

  @Parameter Board board;

  @BeforeParameterizedClassInvocation
  static void boot(Board board) throws Exception {
    renga = null;
    folder = Files.createDirectory(folders.resolve(board.name()));
    plain = Embedded.image(folder.resolve("plain.img"), 3 << 20);
    readOnly = Embedded.image(folder.resolve("read-only.img"), 64 << 10);
    bigBlocks = Embedded.image(folder.resolve("4k.img"), 1 << 20);
    renga =
        new Embedded(
            board,
            folder,
            Map.of(
                "renga.machine.disk.0", folder.resolve("plain.img").toString(),
                "renga.machine.disk.1", folder.resolve("read-only.img").toString(),
                "renga.machine.disk.1.read-only", "true",
                "renga.machine.disk.2", folder.resolve("4k.img").toString(),
                "renga.machine.disk.2.block-size", "4096"));
  }

  @AfterParameterizedClassInvocation
  static void shutdownFreesAllAndLeavesEveryWriteInTheImages(Board board) throws Exception {
    if (renga != null) {
      Operator operator = board == Board.VHOST_USER ? null : renga.operator();
      List<NodeEvent> events = renga.manager().events();
      renga.close();
      assertThat(events).noneMatch(event -> event.kind() == NodeEvent.Kind.FAILED);
      if (operator != null) {
        assertThat(operator.dmaBytesInUse()).isZero();
      }
      assertImage("plain.img", plain);
      assertImage("read-only.img", readOnly);
      assertImage("4k.img", bigBlocks);
    }
  }

  private void assumeMoreThanDisks() {
    assumeTrue(board != Board.VHOST_USER, "the storage daemon has only disks");
  }

  private static void assertImage(String name, byte[] expected) throws IOException {
    assertThat(Arrays.mismatch(Files.readAllBytes(folder.resolve(name)), expected))
        .as(name)
        .isEqualTo(-1);
  }

  private static void assertDisk(String path, byte[] expected) throws IOException {
    try (BlockHandle disk = renga.devfs().openBlock(path)) {
      ByteBuffer all = ByteBuffer.allocate(expected.length + 1);
      assertThat(disk.read(all)).isEqualTo(expected.length);
      assertThat(all.flip().mismatch(ByteBuffer.wrap(expected))).as(path).isEqualTo(-1);
    }
  }

  private static void load(String path, byte[] model) throws Exception {
    try (CheckedLoad load = new CheckedLoad(renga.devfs(), path, model)) {
      while (load.calls() < 300) {
        load.awaitProgress();
      }
    }
  }

  private static List<InputEvent> nextGroup(CharHandle device) throws IOException {
    List<InputEvent> events = new ArrayList<>();
    while (true) {
      ByteBuffer record = ByteBuffer.allocate(InputEvent.BYTES);
      assertThat(device.read(record, Duration.ofSeconds(30))).isEqualTo(InputEvent.BYTES);
      InputEvent event = InputEvent.readFrom(record.flip());
      if (event.type() == InputEvent.SYN) {
        return events;
      }
      events.add(event);
    }
  }

  @Test
  void disksAreNumberedAsTheyWereGivenAndReadAsTheirImages() throws IOException {
    assertDisk(DISK, plain);
    assertDisk(READ_ONLY, readOnly);
    assertDisk(BIG_BLOCKS, bigBlocks);
  }

  @Test
  void unalignedWritesFromSeveralThreadsReachTheImageByAFlush() throws Exception {
    load(DISK, plain);
    try (BlockHandle disk = renga.devfs().openBlock(DISK)) {
      disk.flush();
    }
    assertImage("plain.img", plain);
  }

  @Test
  void aDiskWithLargeBlocksStillCountsSectors() throws Exception {
    try (BlockHandle disk = renga.devfs().openBlock(BIG_BLOCKS)) {
      assertThat(disk.blockSize()).isEqualTo(4096);
      load(BIG_BLOCKS, bigBlocks);
      disk.flush();
    }
    assertImage("4k.img", bigBlocks);
  }

  @Test
  void aReadOnlyDiskRefusesWrites() throws IOException {
    try (BlockHandle disk = renga.devfs().openBlock(READ_ONLY)) {
      assertThat(disk.isReadOnly()).isTrue();
      assertThatThrownBy(() -> disk.write(ByteBuffer.allocate(512)))
          .hasMessageContaining("read-only");
    }
  }

  @Test
  void theQueueKeepsMovingWhenItsIndicesWrap() throws Exception {
    assumeTrue(
        board != Board.QEMU_PCI && board != Board.QEMU_ARM,
        "slow, and QEMU_ARM_PCI has both the GIC and PCI");
    int threads = 8;
    int each = 66_000 / threads;
    List<Callable<Boolean>> readers = new ArrayList<>();
    try (BlockHandle disk = renga.devfs().openBlock(READ_ONLY)) {
      Callable<Boolean> reader =
          () -> {
            ByteBuffer sector = ByteBuffer.allocate(512);
            for (int i = 0; i < each; i++) {
              int offset = i * 512 % readOnly.length;
              disk.read(sector.clear(), offset);
              assertThat(sector.flip().mismatch(ByteBuffer.wrap(readOnly, offset, 512)))
                  .isEqualTo(-1);
            }
            return true;
          };
      readers.addAll(Collections.nCopies(threads, reader));
      ExecutorService pool = Executors.newFixedThreadPool(threads);
      for (Future<Boolean> result : pool.invokeAll(readers)) {
        result.get();
      }
      pool.shutdown();
    }
  }

  @Test
  void aKeyComesOutOfDevfs() throws IOException {
    assumeMoreThanDisks();
    try (CharHandle keyboard = renga.devfs().openChar("/dev/input/keyboard/0")) {
      renga.operator().key(30, true);
      renga.operator().key(30, false);
      assertThat(nextGroup(keyboard)).containsExactly(new InputEvent(InputEvent.KEY, 30, 1));
      assertThat(nextGroup(keyboard)).containsExactly(new InputEvent(InputEvent.KEY, 30, 0));
    }
  }

  @Test
  void thePointerMovesAndClicks() throws IOException {
    assumeMoreThanDisks();
    try (CharHandle pointer = renga.devfs().openChar("/dev/input/pointer/0")) {
      renga.operator().movePointer(5, -7);
      renga.operator().button(Operator.Button.RIGHT, true);
      assertThat(nextGroup(pointer))
          .containsExactly(
              new InputEvent(InputEvent.REL, 0, 5), new InputEvent(InputEvent.REL, 1, -7));
      assertThat(nextGroup(pointer)).containsExactly(new InputEvent(InputEvent.KEY, 0x111, 1));
    }
  }

  @Test
  void theEntropyDriverGivesEveryByteValueOnceInstalled() throws Exception {
    assumeMoreThanDisks();
    Bundle driver =
        renga.context().installBundle(Jars.file("extras/virtio-rng.jar").toUri().toString());
    renga.settle();
    ByteBuffer bytes = ByteBuffer.allocate(20_000);
    try (CharHandle entropy = renga.devfs().openChar("/dev/random/virtio/0")) {
      while (bytes.hasRemaining()) {
        assertThat(entropy.read(bytes, Duration.ofSeconds(30))).isPositive();
      }
      driver.uninstall();
      assertThatThrownBy(() -> entropy.read(ByteBuffer.allocate(1)))
          .isInstanceOf(DeviceGoneException.class);
    }
    assertThat(IntStream.range(0, bytes.capacity()).map(bytes::get).distinct().count())
        .isEqualTo(256);
  }

  @Test
  void nullIsEmptyAndZeroIsNot() throws IOException {
    try (CharHandle sink = renga.devfs().openChar("/dev/null");
        CharHandle zeros = renga.devfs().openChar("/dev/zero")) {
      byte[] bytes = {1, 2, 3};
      assertThat(sink.write(ByteBuffer.wrap(bytes)) + zeros.write(ByteBuffer.wrap(bytes)))
          .isEqualTo(6);
      assertThat(sink.read(ByteBuffer.wrap(bytes))).isEqualTo(-1);
      assertThat(zeros.read(ByteBuffer.wrap(bytes))).isEqualTo(3);
      assertThat(bytes).containsOnly(0);
    }
  }

  @Test
  void ioIsHeldDuringSuspendAndGoesOnAfterIt() throws Exception {
    try (CheckedLoad load = new CheckedLoad(renga.devfs(), DISK, plain)) {
      for (int i = 0; i < 5; i++) {
        load.awaitProgress();
        renga.manager().suspend();
        byte[] asleep = Files.readAllBytes(folder.resolve("plain.img"));
        renga.settle();
        assertThat(renga.nodeOf(DISK).state()).isEqualTo(NodeState.SUSPENDED);
        assertImage("plain.img", asleep);
        renga.manager().resume();
      }
      load.awaitProgress();
    }
  }

  @Test
  void theTransportWaitsForTheInterruptControllerByName() throws Exception {
    assumeMoreThanDisks();
    NodeInfo consumer = renga.nodeOf(DISK);
    // The transport or, where that is on PCI, the host bridge.
    while (!consumer.attributes().text("bus").orElseThrow().equals("fdt")) {
      consumer = renga.manager().node(consumer.parent().orElseThrow()).orElseThrow();
    }
    renga.roster().setEnabled(board.controller(), false);
    try {
      renga.settle();
      NodeInfo waiting = renga.manager().node(consumer.path()).orElseThrow();
      assertThat(waiting.state()).isEqualTo(NodeState.WAITING);
      assertThat(waiting.reason().orElseThrow()).containsPattern("/(plic|intc)@");
      assertThat(renga.devfs().find(DISK)).isEmpty();
    } finally {
      renga.roster().setEnabled(board.controller(), true);
      renga.settle();
    }
    assertDisk(DISK, plain);
  }
}
