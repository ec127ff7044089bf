package dev.renga.drivers.disk;

import static dev.renga.drivers.disk.Site.DISK;
import static dev.renga.drivers.disk.Site.create;
import static dev.renga.drivers.disk.World.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockQueue;
import dev.renga.disk.Change;
import dev.renga.disk.EditException;
import dev.renga.disk.Mount;
import dev.renga.disk.Partition;
import dev.renga.disk.Shadow;
import dev.renga.disk.gpt.Gpt;
import dev.renga.disk.internal.table.Sizes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystem;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Partitions 1 and 2 have 2 MiB each, at 1 and 3 MiB; the first holds a toy file system. */
class EditsTest {
  private final World world = new World(16 * MIB, 512);
  private final Site site = Site.of(world);

  @BeforeEach
  void lay(@TempDir Path folder) throws IOException {
    site.toy.zip = folder.resolve("toy.zip");
    site.edit(
        shadow -> {
          shadow.initialize(0, "gpt", "my disk");
          shadow.create(OptionalLong.empty(), OptionalLong.of(2 * MIB), "", "one");
          shadow.create(OptionalLong.empty(), OptionalLong.of(2 * MIB), "", "two");
          shadow.initialize(1, "toy", "files");
        });
    world.record();
  }

  @AfterEach
  void stop() throws IOException {
    site.close();
  }

  private void refused(String reason, Site.Edits edits) {
    assertThatThrownBy(() -> site.edit(edits))
        .isInstanceOf(EditException.class)
        .hasMessageContaining(reason);
  }

  @Test
  void namesAndContentAreAsTheyWereGiven() {
    assertThat(site.disk().contentName()).contains("my disk");
    assertThat(site.disk().children())
        .extracting(
            Partition::offset, Partition::name, Partition::contentType, Partition::contentName)
        .containsExactly(
            tuple(1L * MIB, "one", Optional.of("toy"), Optional.of("files")),
            tuple(3L * MIB, "two", Optional.empty(), Optional.empty()));
    assertThat(site.rig.manager().nodes()).noneMatch(node -> node.path().contains("initialising"));
  }

  @Test
  void aCancelledShadowOrOneThatEndsAsItBeganWritesNothing() throws IOException {
    try (Shadow shadow = site.disks.prepare(DISK)) {
      shadow.delete(1);
      assertThat(shadow.disk().children()).hasSize(1);
      assertThat(shadow.plan())
          .containsExactly(
              new Change("delete partition 1 'one' (2 MiB, linux, toy 'files')", true));
    }
    assertThat(
            site.start(
                DISK,
                shadow -> {
                  shadow.move(2, 8 * MIB);
                  shadow.setContentName(1, "other");
                  shadow.move(2, 3 * MIB);
                  shadow.setContentName(1, "files");
                }))
        .isEmpty();
    assertThat(world.events()).isZero();
  }

  @Test
  void eachEditIsValidatedAtOnce() {
    refused("partition 3 overlaps partition 2", shadow -> create(shadow, 4 * MIB, MIB, ""));
    refused("past the end", shadow -> shadow.resize(2, 99 * MIB));
    refused("usable range", shadow -> shadow.move(1, 0));
    refused("multiple of the block size", shadow -> shadow.move(2, 8 * MIB + 1));
    refused("no size", shadow -> shadow.resize(2, 0));
    refused(
        "no room for 12 MiB",
        shadow -> shadow.create(OptionalLong.empty(), OptionalLong.of(12 * MIB), "", ""));
    refused("at most 36", shadow -> shadow.setName(1, "x".repeat(37)));
    refused("no GPT type", shadow -> shadow.setType(1, "83"));
    refused("no partition 9", shadow -> shadow.delete(9));
    refused("would be cut short", shadow -> shadow.resize(1, MIB));
    refused("too long", shadow -> shadow.setContentName(1, "x".repeat(17)));
    refused("holds nothing", shadow -> shadow.setContentName(2, "x"));
    refused("no enabled disk system named 'zfs'", shadow -> shadow.initialize(0, "zfs", ""));
    refused(
        "mbr does not support set-name",
        shadow -> {
          shadow.initialize(0, "mbr", "");
          shadow.setName(create(shadow, MIB, MIB, ""), "x");
        });
    assertThat(world.events()).isZero();
  }

  @Test
  void anMbrPutsNewPartitionsWhereTheirRecordsFit() throws IOException {
    site.edit(
        shadow -> {
          shadow.initialize(0, "mbr", "");
          shadow.create(OptionalLong.empty(), OptionalLong.empty(), "extended", "");
          shadow.create(OptionalLong.empty(), OptionalLong.of(MIB), "", "");
          create(shadow, 12 * MIB, MIB, "");
          shadow.create(OptionalLong.empty(), OptionalLong.empty(), "", "");
        });
    assertThat(site.partition(1).children())
        .extracting(Partition::number, p -> p.offset() / MIB, p -> p.size() / MIB)
        .containsExactly(tuple(5, 2L, 1L), tuple(6, 12L, 1L), tuple(7, 4L, 7L));
    refused("needs a free block before it", shadow -> shadow.resize(5, 2 * MIB));
    try (BlockHandle last = site.open(7)) {
      refused("0/7 is open", shadow -> shadow.delete(5));
    }
    long id = site.partition(7).id();
    site.edit(shadow -> shadow.delete(5));
    assertThat(site.disks.find(id).orElseThrow().path()).isEqualTo("/dev/disk/test/0/6");
  }

  @Test
  void partitionsTradePlacesByTheDetourThatTheUserTook() throws IOException {
    byte[] two = world.fill(3 * MIB, 2 * MIB);
    site.edit(
        shadow -> {
          shadow.move(1, 8 * MIB);
          shadow.move(2, MIB);
          shadow.move(1, 3 * MIB);
          shadow.setContentName(1, "swapped");
        });
    assertThat(Arrays.mismatch(world.get(MIB, 2 * MIB), two)).isEqualTo(-1);
    assertThat(site.partition(1).contentName()).contains("swapped");
  }

  @Test
  void contentIsRepairedByItsSystem() throws IOException {
    world.put(MIB + ToyFileSystem.DIRTY, new byte[] {1});
    assertThat(site.disks.lookUp(DISK + ":1").problems()).containsExactly("it is dirty");
    site.edit(shadow -> shadow.repair(1));
    assertThat(site.partition(1).problems()).isEmpty();
  }

  @Test
  void whatIsMountedOrOpenIsProtectedAndItsNeighbourIsNot() throws IOException {
    try (Mount mount = site.disks.mount(DISK + ":1");
        BlockHandle handle = site.open(1);
        BlockQueue queue = handle.openQueue(1, 512)) {
      refused("0/1 is mounted", shadow -> shadow.delete(1));
      refused("0/1 is mounted", shadow -> shadow.setContentName(1, "x"));
      refused("0/1 is mounted", shadow -> shadow.initialize(0, "mbr", ""));
      FileSystem files = mount.fileSystem();
      site.edit(shadow -> shadow.move(2, 8 * MIB));
      assertThat(files.isOpen()).isTrue();
      assertThat(handle.read(ByteBuffer.allocate(1), 0)).isOne();
    }
    try (BlockHandle raw = site.rig.devfs().openBlock(DISK)) {
      refused("raw is open", shadow -> shadow.delete(2));
    }
  }

  @Test
  void aCommitIsRefusedIfItsPartitionWasOpenedOrChangedSinceTheEdit() throws IOException {
    try (Shadow shadow = site.disks.prepare(DISK);
        Shadow other = site.disks.prepare(DISK)) {
      shadow.delete(2);
      other.setName(1, "first");
      try (BlockHandle handle = site.open(2)) {
        assertThatThrownBy(shadow::commit).hasMessageContaining("0/2 is open");
      }
      site.edit(third -> third.setName(2, "changed"));
      assertThatThrownBy(shadow::commit).hasMessageContaining("has changed");
      Site.finish(other.commit());
    }
    assertThat(site.disk().children())
        .extracting(Partition::name)
        .containsExactly("first", "changed");
  }

  @Test
  void aMountOutlastsAnUpdateBeneathIt() throws IOException {
    try (Mount mount = site.disks.mount(DISK + ":1")) {
      FileSystem first = mount.fileSystem();
      site.gpt.update(new Gpt());
      assertThat(first.isOpen()).isFalse();
      assertThat(mount.fileSystem().isOpen()).isTrue();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "4096, 4096",
    "0x1000, 4096",
    "64k, 65536",
    "' 1.5 GiB', 1610612736",
    "1MB, 999936",
    "8s, 4096",
    "30%, 4194304",
    "512B, 512"
  })
  void sizesAreReadAsPeopleTypeThem(String text, long bytes) throws IOException {
    assertThat(Sizes.parse(text, 512, 16 * MIB)).isEqualTo(bytes);
  }

  @Test
  void movingAnExtendedPartitionSaysThatItsLogicalOnesStay() throws IOException {
    try (Site other = Site.of(new World(16 * MIB, 512))) {
      other.edit(
          shadow -> {
            shadow.initialize(0, "mbr", "");
            create(shadow, 2 * MIB, 8 * MIB, "extended");
            create(shadow, 3 * MIB, MIB, "");
          });
      other.edit(
          shadow -> {
            assertThatThrownBy(() -> shadow.move(1, 3 * MIB))
                .hasMessageContainingAll("only the bounds", "leave partition 5 behind");
            shadow.move(1, MIB);
            assertThat(shadow.plan().get(0).description())
                .startsWith("move only the bounds of partition 1");
          });
      assertThat(other.partition(1).offset()).isEqualTo(MIB);
      assertThat(other.partition(5).offset()).isEqualTo(3 * MIB);
    }
  }
}
