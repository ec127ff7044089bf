package dev.renga.itests.drivers;

import static dev.renga.itests.fixture.Embedded.DISK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.BlockHandle;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.itests.fixture.Board;
import dev.renga.itests.fixture.CheckedLoad;
import dev.renga.itests.fixture.CheckedQueue;
import dev.renga.itests.fixture.Embedded;
import dev.renga.itests.fixture.Jars;
import dev.renga.itests.fixture.StorageDaemon;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeState;
import dev.renga.testkit.OutsideProgram;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Back ends that come, die and return: qemu-storage-daemon, configured by a file in etc. */
@Timeout(240)
class VhostUserIT {
  private static final String NODE = "/vhost-user-blk-test";
  private static final String PATIENT = "reconnectMillis = 100000";

  @TempDir static Path home;
  private static Embedded renga;
  private static Path configuration;

  @TempDir Path folder;
  private StorageDaemon daemon;
  private Path image;
  private byte[] model;

  @BeforeAll
  static void boot() throws Exception {
    Path etc = Files.createDirectory(home.resolve("etc"));
    Files.writeString(etc.resolve("renga.manager.cfg"), "timeLimitMillis = 120000");
    configuration = etc.resolve("renga.vhost.blk-test.cfg");
    renga = new Embedded(Board.NONE, home, Map.of("renga.home", home.toString()));
  }

  @AfterAll
  static void shutDown() throws Exception {
    renga.close();
  }

  @BeforeEach
  void makeImage() throws IOException {
    daemon = new StorageDaemon(folder);
    image = folder.resolve("disk.img");
    model = Embedded.image(image, 2 << 20);
  }

  @AfterEach
  void deletingTheFileRemovesTheNode() throws Exception {
    try (StorageDaemon running = daemon) {
      Files.deleteIfExists(configuration);
      Embedded.await("the node to go", () -> renga.manager().node(NODE).isEmpty());
      renga.settle();
      assertThat(renga.devfs().find(DISK)).isEmpty();
    }
  }

  private Path exportImage() {
    return daemon.export("driver=file,filename=" + image, "writable=on,num-queues=3");
  }

  private void configure(Path socket, String more) throws Exception {
    Files.writeString(configuration, "socket = " + socket + "\n" + more + "\n");
    Embedded.await("the node", () -> renga.manager().node(NODE).isPresent());
    renga.settle();
  }

  private void awaitDisk() throws InterruptedException {
    Embedded.await("the disk", () -> renga.devfs().find(DISK).isPresent());
    renga.settle();
  }

  private void assertImage() throws IOException {
    assertThat(Arrays.mismatch(Files.readAllBytes(image), model)).isEqualTo(-1);
  }

  private static long failures() {
    return renga.manager().events().stream().filter(e -> e.kind() == NodeEvent.Kind.FAILED).count();
  }

  private void killAndRestartUnderLoad(int times) throws Exception {
    try (CheckedLoad load = new CheckedLoad(renga.devfs(), DISK, model)) {
      for (int i = 0; i < times; i++) {
        for (long enough = load.calls() + 50; load.calls() < enough; ) {
          load.awaitProgress();
        }
        daemon.kill();
        daemon.start();
      }
      load.awaitProgress();
    }
  }

  @Test
  void killingTheBackEndUnderLoadFailsNoCallAndLosesNoWrite() throws Exception {
    Path socket = exportImage();
    daemon.start();
    configure(socket, PATIENT);
    long before = failures();
    killAndRestartUnderLoad(20);
    assertThat(failures()).isLessThanOrEqualTo(before);
    assertImage();
  }

  @Test
  void anImageWithMetadataLosesNoWriteIfItsExportWritesThrough() throws Exception {
    OutsideProgram tool = OutsideProgram.require("qemu-img", "qemu-utils");
    Path qcow2 = folder.resolve("disk.qcow2");
    tool.run("create", "-f", "qcow2", "-o", "cluster_size=4096", qcow2.toString(), "2M");
    Arrays.fill(model, (byte) 0);
    Path socket =
        daemon.export(
            "driver=qcow2,file.driver=file,file.filename=" + qcow2, "writable=on,writethrough=on");
    daemon.start();
    configure(socket, PATIENT);
    killAndRestartUnderLoad(3);
    daemon.kill();
    tool.run("convert", "-O", "raw", qcow2.toString(), image.toString());
    assertImage();
    daemon.start();
  }

  @Test
  void buffersStayZeroCopyThroughDriverUpdatesAndWorkThroughTheTransports() throws Exception {
    Path socket = exportImage();
    daemon.start();
    configure(socket, PATIENT);
    try (CheckedQueue client = new CheckedQueue(renga.devfs(), DISK, model, model.length)) {
      for (int i = 0; i < 8; i++) {
        String driver = i < 5 ? "virtio-block" : "virtio-vhost-user";
        client.submit();
        renga.bundle(driver).update(Jars.changed(driver, Map.of("Bundle-Version", "1.0." + i)));
        renga.settle();
        client.submit();
        client.finish();
        assertThat(client.queue().isZeroCopy() || i >= 5).isTrue();
      }
    }
    assertImage();
  }

  @Test
  void pastTheTimeRequestsSayWhyTheyFailAndTheDiskReturnsWithItsBackEnd() throws Exception {
    configure(exportImage(), "reconnectMillis = 300");
    assertThat(standIn().orElseThrow()).endsWith("d0.sock: no such socket");
    daemon.start();
    awaitDisk();
    try (BlockHandle disk = renga.devfs().openBlock(DISK)) {
      daemon.kill();
      assertThatThrownBy(() -> disk.write(ByteBuffer.allocate(512), 0))
          .isInstanceOf(IOException.class);
      Embedded.await("the reason", () -> standIn().isPresent());
      assertThat(standIn().orElseThrow()).contains("d0.sock", "nothing listens there");
      assertThatThrownBy(() -> disk.read(ByteBuffer.allocate(512), 0))
          .isInstanceOf(DeviceGoneException.class)
          .hasMessageContaining("did not come back within 300 ms");
    }
    daemon.start();
    awaitDisk();
    try (CheckedLoad load = new CheckedLoad(renga.devfs(), DISK, model)) {
      load.awaitProgress();
    }
    assertImage();
  }

  @Test
  void aWriteInFlightNeverReachesAnotherDisk() throws Exception {
    Path socket = exportImage();
    daemon.start();
    configure(socket, PATIENT);
    daemon.kill();
    try (CheckedQueue client = new CheckedQueue(renga.devfs(), DISK, model, model.length)) {
      client.submit();
      model = Embedded.image(image, 3 << 20);
      daemon.start();
      assertThatThrownBy(client::reap).hasMessageContaining("another size or kind");
    } catch (DeviceGoneException theOthersFailToo) {
      assertThat(theOthersFailToo).hasMessageContaining("another size or kind");
    }
    Embedded.await(
        "the new disk",
        () -> renga.devfs().find(DISK).filter(e -> e.size().orElse(0) == 3 << 20).isPresent());
    assertImage();
  }

  private static Optional<String> standIn() {
    return renga
        .manager()
        .node(NODE + "/block")
        .filter(
            node ->
                node.state() == NodeState.FAILED && node.attributes().values("vendor-id").isEmpty())
        .flatMap(NodeInfo::reason);
  }
}
