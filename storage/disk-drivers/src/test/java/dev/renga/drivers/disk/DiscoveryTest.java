package dev.renga.drivers.disk;

import static dev.renga.drivers.disk.Site.DISK;
import static dev.renga.drivers.disk.Site.create;
import static dev.renga.drivers.disk.World.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockQueue;
import dev.renga.disk.Mount;
import dev.renga.disk.Partition;
import dev.renga.disk.Shadow;
import dev.renga.driver.Driver;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeInfo;
import dev.renga.testkit.ListedDrivers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DiscoveryTest {
  @TempDir Path folder;
  private final World world = new World(8 * MIB, 4096);
  private final Site site = new Site(world);

  @AfterEach
  void stop() throws IOException {
    site.close();
  }

  private Driver driver() {
    return context -> context.publish("disk/test/#/raw", world.device());
  }

  private static void lay(Shadow shadow) throws IOException {
    shadow.initialize(0, "gpt", "");
    create(shadow, MIB, MIB, "");
  }

  private Path image(String name) throws IOException {
    return Files.write(folder.resolve(name), new byte[4 * MIB]);
  }

  @Test
  void aBlankDiskCallsForNoDiskSystemAndIsNotKeptOpen() {
    site.plug(driver());
    assertThat(site.rig.manager().nodes())
        .extracting(NodeInfo::path)
        .containsExactly("/", "/test", "/test/raw");
    assertThat(site.rig.devfs().find(DISK).orElseThrow().openHandles()).isZero();
    assertThat(site.disk().problems()).isEmpty();
  }

  @Test
  void aGptOnLargeBlocksCountsThose() throws IOException {
    site.plug(driver());
    site.edit(DiscoveryTest::lay);
    assertThat(new String(world.get(4096, 8), StandardCharsets.US_ASCII)).isEqualTo("EFI PART");
    assertThat(ByteBuffer.wrap(world.get(8192 + 32, 8)).order(ByteOrder.LITTLE_ENDIAN).getLong())
        .isEqualTo(256);
  }

  @Test
  void aPartitionIsAWindowOnItsDisk() throws IOException {
    site.plug(driver());
    site.edit(DiscoveryTest::lay);
    byte[] bytes = world.fill(MIB - 4096, MIB + 8192);
    try (BlockHandle partition = site.open(1);
        BlockQueue queue = partition.openQueue(1, 4096)) {
      assertThatThrownBy(() -> partition.write(ByteBuffer.allocate(2), MIB - 1))
          .isInstanceOf(IOException.class);
      partition.writeZeroes(0, MIB - 4096, true);
      Arrays.fill(bytes, 4096, MIB, (byte) 0);
      queue.read(0, MIB - 4096, 4096);
      queue.submit();
      assertThat(queue.reap(new int[1], Site.PATIENCE)).isOne();
      assertThat(queue.buffer(0)).isEqualTo(ByteBuffer.wrap(bytes, MIB, 4096));
    }
    assertThat(Arrays.mismatch(world.get(MIB - 4096, bytes.length), bytes)).isEqualTo(-1);
  }

  @Test
  void handlesAndIdsOutlastUpdatesAndNotAnUnplug() throws IOException {
    ListedDrivers.Listed listed = site.plug(driver());
    site.edit(DiscoveryTest::lay);
    Partition before = site.partition(1);
    try (BlockHandle partition = site.open(1)) {
      listed.update(driver());
      assertThat(partition.read(ByteBuffer.allocate(1), 0)).isOne();
      site.rig.settle();
      assertThat(site.partition(1).id()).isEqualTo(before.id());
      listed.close();
      site.rig.settle();
      assertThatThrownBy(() -> partition.read(ByteBuffer.allocate(1), 0))
          .isInstanceOf(DeviceGoneException.class);
    }
    assertThat(site.rig.devfs().list()).isEmpty();
    assertThat(site.disks.list()).isEmpty();
    assertThat(site.rig.drivers().openLeases()).isZero();
  }

  @Test
  void aHandleFindsItsPartitionGoneIfAnUpdateRevealsAnotherTable() throws IOException {
    ListedDrivers.Listed listed = site.plug(driver());
    site.edit(DiscoveryTest::lay);
    site.edit(shadow -> create(shadow, 4 * MIB, MIB, ""));
    byte[] earlier = world.get(0, world.size);
    site.edit(shadow -> shadow.move(1, 2 * MIB));
    try (BlockHandle changed = site.open(1);
        BlockHandle same = site.open(2)) {
      world.put(0, earlier);
      listed.update(driver());
      site.rig.settle();
      assertThatThrownBy(() -> changed.write(ByteBuffer.allocate(1), 0))
          .isInstanceOf(DeviceGoneException.class);
      assertThat(same.read(ByteBuffer.allocate(1), 0)).isOne();
    }
    try (BlockHandle fresh = site.open(1)) {
      assertThat(fresh.read(ByteBuffer.allocate(1), 0)).isOne();
    }
  }

  @Test
  void fileSystemsGoDownBeforePartitionsAndThoseBeforeTheDisk() throws Exception {
    site.plug(driver());
    site.edit(
        shadow -> {
          lay(shadow);
          shadow.initialize(1, "toy", "");
        });
    int earlier = site.rig.manager().events().size();
    site.rig.manager().suspend();
    assertThat(site.disks.lookUp(DISK).children()).hasSize(1);
    assertThatThrownBy(() -> site.disks.prepare(DISK)).hasMessageContaining("suspended");
    site.rig.manager().shutDown();
    for (NodeEvent.Kind kind : List.of(NodeEvent.Kind.SUSPENDED, NodeEvent.Kind.DETACHED)) {
      assertThat(
              site.rig.manager().events().stream()
                  .skip(earlier)
                  .filter(event -> event.kind() == kind)
                  .map(NodeEvent::driver))
          .containsExactly("toy", "partition", "gpt", "disk", "test");
    }
  }

  @Test
  void aFileIsOneDiskUnderAllItsNamesAndIsUnregisteredByPathOrId() throws IOException {
    Path file = image("a.img");
    Partition disk = site.disks.lookUp(file.toString());
    assertThat(disk.path()).isEqualTo("/dev/disk/virtual/files/" + disk.id() + "/raw");
    for (Path name :
        List.of(
            Files.createLink(folder.resolve("hard"), file),
            Files.createSymbolicLink(folder.resolve("soft"), file))) {
      assertThat(site.disks.register(name, 512, false).id()).isEqualTo(disk.id());
    }
    assertThatThrownBy(() -> site.disks.register(file, 4096, false))
        .hasMessageContaining("other settings");
    Site.finish(site.start(file.toString(), DiscoveryTest::lay));
    try (BlockHandle partition =
        site.rig.devfs().openBlock(site.disks.lookUp(file + ":1").path())) {
      assertThatThrownBy(() -> site.disks.unregister(disk.id())).hasMessageContaining("is open");
      Thread.currentThread().interrupt();
      partition.read(ByteBuffer.allocate(512), 0);
      assertThat(Thread.interrupted()).isTrue();
      assertThat(partition.read(ByteBuffer.allocate(512), 0))
          .as("after another's interrupt")
          .isEqualTo(512);
    }
    site.disks.unregister(disk.id());
    assertThat(site.disks.lookUp(file + ":1").size()).isEqualTo(MIB);
    site.disks.unregister(file.toString());
    assertThat(site.rig.devfs().list()).isEmpty();
  }

  @Test
  void aFileThatThisProcessHasLockedIsRefusedUntilItIsFree() throws IOException {
    Path file = image("machine.img");
    try (FileChannel machine = FileChannel.open(file, StandardOpenOption.WRITE)) {
      machine.lock();
      for (int i = 0; i < 2; i++) {
        assertThatThrownBy(() -> site.disks.lookUp(file.toString()))
            .hasMessageContaining("in use as a disk of this machine");
      }
    }
    assertThat(site.disks.lookUp(file.toString()).size()).isEqualTo(4 * MIB);
  }

  @Test
  void anImageOfABareFileSystemHasContentAndNoPartitions() throws IOException {
    String file = image("bare.img").toString();
    site.toy.zip = folder.resolve("toy.zip");
    Site.finish(site.start(file, shadow -> shadow.initialize(0, "toy", "bare")));
    Site.finish(site.start(file, shadow -> shadow.setContentName(0, "renamed")));
    site.disks.unregister(file);
    try (Mount mount = site.disks.mount(file)) {
      Partition disk = site.disks.lookUp(mount.path());
      assertThat(disk.contentName()).contains("renamed");
      assertThat(disk.flags()).contains(Partition.Flag.MOUNTED);
    }
  }

  @Test
  void whatIsNoImageIsNamed() throws IOException {
    assertThatThrownBy(() -> site.disks.lookUp(folder + "/none"))
        .isInstanceOf(NoSuchFileException.class);
    assertThatThrownBy(() -> site.disks.lookUp(folder.toString()))
        .hasMessageContaining("is a folder");
    assertThatThrownBy(
            () -> site.disks.lookUp(Files.createFile(folder.resolve("empty")).toString()))
        .hasMessageContaining("truncate");
    assertThatThrownBy(() -> site.disks.lookUp(image("b.img") + ":3"))
        .hasMessageContaining("no partition 3");
  }
}
