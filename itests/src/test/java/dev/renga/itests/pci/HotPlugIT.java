package dev.renga.itests.pci;

import static dev.renga.itests.fixture.Embedded.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.hardware.DeviceGoneException;
import dev.renga.itests.fixture.Board;
import dev.renga.itests.fixture.CheckedLoad;
import dev.renga.itests.fixture.Embedded;
import dev.renga.itests.fixture.Jars;
import dev.renga.machine.QemuOperator;
import dev.renga.machine.Slots;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeInfo;
import dev.renga.node.MemoryWindow;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import org.osgi.framework.Bundle;

/** Devices come and go in QEMU's own slots. */
@ParameterizedClass
@EnumSource(names = {"QEMU", "QEMU_ARM"})
@Timeout(400)
class HotPlugIT {
  private static final String DISK = "/dev/disk/virtio/1/raw";

  @TempDir static Path folders;
  private static Embedded renga;
  private static QemuOperator qemu;
  private static Slots slots;

  @Parameter Board board;
  private Path image;
  private byte[] model;

  @BeforeParameterizedClassInvocation
  static void boot(Board board) throws Exception {
    renga = null;
    renga = new Embedded(board, Files.createDirectory(folders.resolve(board.name())), Map.of());
    qemu = renga.service(QemuOperator.class);
    slots = qemu.slots();
  }

  @AfterParameterizedClassInvocation
  static void shutDown() throws Exception {
    if (renga != null) {
      renga.close();
    }
  }

  @BeforeEach
  void makeImage() throws IOException {
    image = folders.resolve("json:{}, read-only=on,,'.img");
    model = Embedded.image(image, 1 << 18);
  }

  @AfterEach
  void emptyTheSlots() throws Exception {
    for (Slots.Slot slot : slots.list()) {
      if (!slot.devices().isEmpty()) {
        slots.unplug(slot.port(), true);
      }
    }
    awaitEmpty();
  }

  private String plug() throws Exception {
    String id = slots.plug("virtio-blk-pci", Map.of(), new Slots.Image(image, "raw", false));
    await("the disk", () -> renga.devfs().find(DISK).isPresent());
    return id;
  }

  private static void awaitEmpty() throws InterruptedException {
    await(
        "the slots to be empty",
        () -> renga.manager().nodes().stream().noneMatch(n -> n.path().matches(".*@1f\\../.*")));
    renga.settle();
  }

  private void unplugUnderLoad(String id, boolean surprise) throws Exception {
    CheckedLoad load = new CheckedLoad(renga.devfs(), DISK, model);
    load.awaitProgress();
    slots.unplug(id, surprise);
    awaitEmpty();
    assertThatThrownBy(
            () -> {
              try (load) {
                while (true) {
                  load.awaitProgress();
                }
              }
            })
        .hasCauseInstanceOf(DeviceGoneException.class);
    // A write that failed may or may not have arrived.
    model = Files.readAllBytes(image);
  }

  private static int count(String folder) {
    return new File(folder).list().length;
  }

  /** Every other one is a surprise. RISC-V differs in its controller alone, and gets ten. */
  @Test
  void aHundredCyclesUnderLoadEndCleanlyAndLeakNothing() throws Exception {
    unplugUnderLoad(plug(), false);
    String blockNodes = "{\"execute\":\"query-named-block-nodes\"}";
    int nodeCount = qemu.qmp(blockNodes).split("node-name").length;
    long dma = qemu.dmaBytesInUse();
    int files = count("/proc/self/fd");
    int qemuFiles = count("/proc/" + qemu.pid() + "/fd");
    int threads = Thread.activeCount();
    List<MemoryWindow> bars = null;
    for (int cycle = 0; cycle < (board == Board.QEMU_ARM ? 100 : 10); cycle++) {
      String id = plug();
      NodeInfo function = renga.manager().node(renga.nodeOf(DISK).parent().get()).orElseThrow();
      bars = bars == null ? function.memory() : bars;
      assertThat(function.memory()).isEqualTo(bars);
      assertThat(renga.bundle("virtio-pci").getState()).isEqualTo(Bundle.ACTIVE);
      unplugUnderLoad(id, cycle % 2 == 1);
      assertThat(renga.bundle("virtio-pci").getState()).isEqualTo(Bundle.RESOLVED);
    }
    assertThat(qemu.dmaBytesInUse()).isEqualTo(dma);
    assertThat(qemu.qmp(blockNodes).split("node-name")).hasSize(nodeCount);
    await("QEMU's files to close", () -> count("/proc/" + qemu.pid() + "/fd") <= qemuFiles);
    await("the files to close", () -> count("/proc/self/fd") <= files);
    await("the threads to end", () -> Thread.activeCount() <= threads);
  }

  @Test
  void updatingTheTransportTheBusOrTheControllerUnderLoadFailsNoCall() throws Exception {
    String id = plug();
    long since = renga.manager().events().stream().mapToLong(NodeEvent::sequence).max().orElse(0);
    List<String> stack = List.of("virtio-pci", "pci", board.controller());
    try (CheckedLoad load = new CheckedLoad(renga.devfs(), DISK, model);
        CheckedLoad onMmio = new CheckedLoad(renga.devfs(), Embedded.DISK, new byte[1 << 18])) {
      for (int i = 0; i < 9; i++) {
        load.awaitProgress();
        onMmio.awaitProgress();
        String driver = stack.get(i % stack.size());
        renga.bundle(driver).update(Jars.changed(driver, Map.of("Bundle-Version", "1.0." + i)));
      }
      load.awaitProgress();
      onMmio.awaitProgress();
    }
    assertThat(renga.manager().events())
        .noneMatch(event -> event.sequence() > since && event.kind() == NodeEvent.Kind.FAILED);
    slots.unplug(id, false);
    assertThat(Files.readAllBytes(image)).isEqualTo(model);
  }

  @Test
  void whatIsPluggedInOrPulledOutWhileTheBusHasNoDriverIsFoundOutLater() throws Exception {
    String id = slots.plug("virtio-rng-pci", Map.of());
    await("it", () -> renga.manager().nodes().stream().anyMatch(n -> n.path().contains("@1f.0/")));
    renga.roster().setEnabled("pci", false);
    try {
      renga.settle();
      slots.unplug(id, true);
      slots.plug("virtio-blk-pci", Map.of(), new Slots.Image(image, "raw", true));
    } finally {
      renga.roster().setEnabled("pci", true);
    }
    await("the disk", () -> renga.devfs().find(DISK).isPresent());
  }

  @Test
  void aDeviceThatQemuRefusesLeavesItsImageClosed() throws Exception {
    assertThatThrownBy(() -> slots.plug("nonsense", Map.of(), new Slots.Image(image, "raw", false)))
        .hasMessageContaining("'nonsense' is not a valid device model");
    assertThat(qemu.qmp("{\"execute\":\"query-named-block-nodes\"}")).doesNotContain("renga-plug");
    plug();
    assertThatThrownBy(this::plug).hasMessageContaining(image + "': it is in use");
  }
}
