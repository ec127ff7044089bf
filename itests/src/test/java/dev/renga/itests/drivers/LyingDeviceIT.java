package dev.renga.itests.drivers;

import static dev.renga.itests.fixture.Embedded.DISK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockQueue;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.itests.fixture.Board;
import dev.renga.itests.fixture.CheckedLoad;
import dev.renga.itests.fixture.Embedded;
import dev.renga.machine.Fault;
import dev.renga.machine.SimDevice;
import dev.renga.machine.SimOperator;
import dev.renga.manager.NodeEvent;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A simulated disk that misbehaves harms its own node, and never gives a client a wrong byte. */
@Timeout(120)
class LyingDeviceIT {
  private static final String OTHER_DISK = "/dev/disk/virtio/1/raw";

  @TempDir Path folder;
  private Embedded renga;
  private byte[] model;
  private SimDevice device;
  private String node;
  private String transport;
  private long dmaAtBoot;
  private CheckedLoad neighbour;

  @BeforeEach
  void boot() throws Exception {
    model = Embedded.image(folder.resolve("a.img"), 1 << 20);
    byte[] other = Embedded.image(folder.resolve("b.img"), 1 << 19);
    renga =
        new Embedded(
            Board.SIM,
            folder,
            Map.of(
                "renga.machine.disk.0",
                folder.resolve("a.img").toString(),
                "renga.machine.disk.1",
                folder.resolve("b.img").toString()));
    device = renga.service(SimOperator.class).device("disk0");
    node = renga.nodeOf(DISK).path();
    transport = renga.nodeOf(DISK).parent().orElseThrow();
    dmaAtBoot = renga.operator().dmaBytesInUse();
    neighbour = new CheckedLoad(renga.devfs(), OTHER_DISK, other);
  }

  @AfterEach
  void theDiskWorksAgainOnceItBehavesAndItsNeighbourNeverNoticed() throws Exception {
    try (Embedded running = renga) {
      neighbour.close();
      device.faults().forEach(device::clear);
      running.manager().restart(transport);
      running.settle();
      try (CheckedLoad load = new CheckedLoad(running.devfs(), DISK, model)) {
        load.awaitProgress();
      }
      assertThat(running.operator().dmaBytesInUse()).isEqualTo(dmaAtBoot);
      assertThat(device.mistake()).isEmpty();
    }
  }

  private String firstFailure() {
    Supplier<Optional<NodeEvent>> failure =
        () ->
            renga.manager().events().stream()
                .filter(event -> event.kind() == NodeEvent.Kind.FAILED)
                .findFirst();
    Embedded.await("a failure", () -> failure.get().isPresent());
    assertThat(failure.get().orElseThrow().path()).isIn(node, transport);
    return failure.get().orElseThrow().reason();
  }

  @Test
  void completionsOutOfOrderAreNoFault() throws Exception {
    device.inject(Fault.REORDER);
    try (CheckedLoad load = new CheckedLoad(renga.devfs(), DISK, model)) {
      while (load.calls() < 500) {
        load.awaitProgress();
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"STALL", "FALSE_ID", "FALSE_LENGTH"})
  void theRequestFailsAndSoDoesTheNode(Fault fault) throws Exception {
    try (BlockHandle disk = renga.devfs().openBlock(DISK)) {
      device.inject(fault);
      ByteBuffer into = ByteBuffer.allocate(4096);
      assertThatThrownBy(() -> disk.read(into)).isInstanceOf(IOException.class);
      assertThat(into.array()).containsOnly(0);
    }
    assertThat(firstFailure()).contains("device");
  }

  @ParameterizedTest
  @EnumSource(names = {"FALSE_ID", "FALSE_LENGTH", "VANISH"})
  void queuedRequestsFailOnceTheDeviceHasLetGoOfTheirBuffers(Fault fault) throws Exception {
    try (BlockHandle disk = renga.devfs().openBlock(DISK);
        BlockQueue queue = disk.openQueue(4, 4096)) {
      device.inject(Fault.STALL);
      for (int slot = 0; slot < 4; slot++) {
        queue.read(slot, 0, 4096);
      }
      queue.submit();
      long resets = device.resets();
      device.inject(fault);
      device.clear(Fault.STALL);
      assertThat(queue.reap(new int[4], Duration.ofMinutes(1))).isEqualTo(4);
      assertThat(fault == Fault.VANISH || device.resets() > resets).as("it was reset").isTrue();
      for (int slot = 0; slot < 4; slot++) {
        assertThat(queue.failure(slot)).isInstanceOf(DeviceGoneException.class);
      }
    }
    assertThat(firstFailure()).contains("device");
  }

  @Test
  void aDeviceThatVanishesUnderAnOrderlyDetachEndsIt() throws Exception {
    try (BlockHandle disk = renga.devfs().openBlock(DISK)) {
      device.inject(Fault.STALL);
      FutureTask<Integer> pending = new FutureTask<>(() -> disk.read(ByteBuffer.allocate(512)));
      new Thread(pending).start();
      Embedded.await("the request", () -> device.pendingRequests() == 1);
      renga.manager().restart(node);
      device.inject(Fault.VANISH);
      assertThatThrownBy(pending::get).hasCauseInstanceOf(DeviceGoneException.class);
      renga.settle();
      assertThat(renga.devfs().find(DISK)).isEmpty();
    }
  }

  @Test
  void refusedFeaturesFailTheAttachWithThatReason() throws Exception {
    device.inject(Fault.REFUSE_FEATURES);
    renga.manager().restart(node);
    assertThat(firstFailure()).contains("FEATURES_OK");
  }

  @Test
  void anInterruptThatNeverGoesAwayFailsTheTransport() {
    device.inject(Fault.STUCK_INTERRUPT);
    assertThat(firstFailure()).contains("never acknowledged");
  }
}
