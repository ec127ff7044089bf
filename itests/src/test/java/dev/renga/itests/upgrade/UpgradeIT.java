package dev.renga.itests.upgrade;

import static dev.renga.itests.fixture.Embedded.DISK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.renga.devfs.BlockHandle;
import dev.renga.itests.fixture.Board;
import dev.renga.itests.fixture.CheckedLoad;
import dev.renga.itests.fixture.Embedded;
import dev.renga.itests.fixture.Jars;
import dev.renga.manager.NodeEvent;
import dev.renga.roster.DriverInfo;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleException;
import org.osgi.framework.wiring.BundleWiring;
import org.osgi.framework.wiring.FrameworkWiring;

/** Drivers change under clients that keep their handles and check every byte. */
@Timeout(400)
class UpgradeIT {
  private static final List<String> STACK = List.of("virtio-block", "virtio-mmio", "plic");

  @TempDir Path folder;
  private Embedded renga;
  private byte[] model;

  private void boot(Board board) throws Exception {
    model = Embedded.image(folder.resolve("disk.img"), 1 << 20);
    renga =
        new Embedded(
            board, folder, Map.of("renga.machine.disk.0", folder.resolve("disk.img").toString()));
  }

  @AfterEach
  void theImageHoldsEveryWrite() throws Exception {
    if (renga != null) {
      renga.close();
      assertThat(Arrays.mismatch(Files.readAllBytes(folder.resolve("disk.img")), model))
          .isEqualTo(-1);
    }
  }

  private void update(String driver, int version) throws Exception {
    renga.bundle(driver).update(Jars.changed(driver, Map.of("Bundle-Version", "1.0." + version)));
  }

  @ParameterizedTest
  @EnumSource(names = {"SIM", "QEMU"})
  void aHundredUpdatesUnderLoadFailNoCall(Board board) throws Exception {
    boot(board);
    try (CheckedLoad load = new CheckedLoad(renga.devfs(), DISK, model)) {
      for (int i = 0; i < 100; i++) {
        load.awaitProgress();
        update(STACK.get(i % STACK.size()), i);
      }
      load.awaitProgress();
    }
    assertThat(renga.nodeOf(DISK).candidates().get(0).provider().orElseThrow().version())
        .isEqualTo("1.0.99");
    assertThat(renga.manager().events()).noneMatch(event -> event.kind() == NodeEvent.Kind.FAILED);
  }

  @ParameterizedTest
  @EnumSource(names = {"SIM", "QEMU"})
  void aThousandUpdatesLeaveNothingBehind(Board board) throws Exception {
    boot(board);
    UnixOperatingSystemMXBean system =
        (UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
    List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
    try (BlockHandle disk = renga.devfs().openBlock(DISK)) {
      long files = 0;
      int threads = 0;
      long dma = renga.operator().dmaBytesInUse();
      for (int i = -STACK.size(); i < 1000; i++) {
        if (i == 0) {
          files = system.getOpenFileDescriptorCount();
          threads = Thread.activeCount();
        }
        // The disk's own driver most of the time; the layers beneath it restart every device.
        String driver = STACK.get(i < 0 ? -i - 1 : Math.max(0, i % 10 - 7));
        loaders.add(
            new WeakReference<>(renga.bundle(driver).adapt(BundleWiring.class).getClassLoader()));
        update(driver, i + STACK.size());
        assertThat(disk.read(ByteBuffer.allocate(512), 0)).isEqualTo(512);
      }
      renga.settle();
      assertThat(renga.operator().dmaBytesInUse()).isEqualTo(dma);
      Embedded.await(
          "the old class loaders to be collected",
          () -> {
            System.gc();
            return loaders.stream().allMatch(loader -> loader.refersTo(null));
          });
      long filesBefore = files;
      int threadsBefore = threads;
      Embedded.await(
          "the files to close", () -> system.getOpenFileDescriptorCount() <= filesBefore);
      Embedded.await("the threads to end", () -> Thread.activeCount() <= threadsBefore);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"virtio-block", "virtio-mmio", "plic"})
  void aVersionThatDoesNotResolveIsRolledBackUnderLoad(String driver) throws Exception {
    boot(Board.SIM);
    try (CheckedLoad load = new CheckedLoad(renga.devfs(), DISK, model)) {
      InputStream broken =
          Jars.changed(
              driver, Map.of("Bundle-Version", "2.0.0", "Import-Package", "dev.renga.missing"));
      assertThatThrownBy(() -> renga.bundle(driver).update(broken))
          .isInstanceOf(BundleException.class);
      assertRolledBack(driver, "dev.renga.missing");
      load.awaitProgress();
    }
  }

  @Test
  void aVersionThatDoesNotAttachIsRolledBackUnderLoad() throws Exception {
    boot(Board.SIM);
    try (CheckedLoad load = new CheckedLoad(renga.devfs(), DISK, model)) {
      renga
          .bundle("virtio-block")
          .update(
              Jars.scripted(
                  "dev.renga.virtio-block",
                  "virtio-block",
                  "2.0.0",
                  "bus=virtio;device-id=2",
                  "throws"));
      assertRolledBack("virtio-block", "broken on purpose");
      load.awaitProgress();
    }
  }

  private void assertRolledBack(String driver, String cause) throws InterruptedException {
    renga.settle();
    DriverInfo info =
        renga.roster().drivers().stream()
            .filter(one -> one.name().equals(driver))
            .findFirst()
            .orElseThrow();
    assertThat(info.provider().version()).isEqualTo("0.1.0");
    assertThat(info.problems()).anyMatch(problem -> problem.contains(cause));
  }

  @ParameterizedTest
  @ValueSource(strings = {"virtio-block", "virtio", "fdt"})
  void aRefreshUnderLoadFailsNoCall(String name) throws Exception {
    boot(Board.SIM);
    try (CheckedLoad load = new CheckedLoad(renga.devfs(), DISK, model)) {
      for (int i = 0; i < 5; i++) {
        ClassLoader before = renga.bundle(name).adapt(BundleWiring.class).getClassLoader();
        CountDownLatch done = new CountDownLatch(1);
        renga
            .context()
            .getBundle()
            .adapt(FrameworkWiring.class)
            .refreshBundles(List.of(renga.bundle(name)), event -> done.countDown());
        done.await();
        renga.settle();
        load.awaitProgress();
        assertThat(renga.bundle(name).adapt(BundleWiring.class).getClassLoader())
            .isNotSameAs(before);
      }
    }
  }

  @Test
  void aHigherVersionBesideTheOldTakesOverAndHandsBackUnderLoad() throws Exception {
    boot(Board.SIM);
    try (CheckedLoad load = new CheckedLoad(renga.devfs(), DISK, model)) {
      Bundle older = renga.bundle("virtio-block");
      Bundle newer =
          renga
              .context()
              .installBundle(
                  "newer", Jars.changed("virtio-block", Map.of("Bundle-Version", "2.0.0")));
      renga.settle();
      load.awaitProgress();
      assertThat(List.of(older.getState(), newer.getState()))
          .containsExactly(Bundle.RESOLVED, Bundle.ACTIVE);
      newer.uninstall();
      renga.settle();
      load.awaitProgress();
      assertThat(older.getState()).isEqualTo(Bundle.ACTIVE);
    }
  }
}
