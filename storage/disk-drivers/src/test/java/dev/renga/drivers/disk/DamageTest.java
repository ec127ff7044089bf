package dev.renga.drivers.disk;

import static dev.renga.drivers.disk.Site.create;
import static dev.renga.drivers.disk.World.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.EditException;
import dev.renga.disk.Partition;
import dev.renga.manager.NodeState;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DamageTest {
  private static final int SIZE = 16 * MIB;
  private static final int PRIMARY_ARRAY = 1024;

  private World world = new World(SIZE, 512);
  private List<String> sound;

  private void lay(String system) throws IOException {
    try (Site site = Site.of(world)) {
      site.edit(
          shadow -> {
            shadow.initialize(0, system, "");
            create(shadow, MIB, MIB, "");
            create(shadow, 2 * MIB, MIB, "");
            if (system.equals("mbr")) {
              create(shadow, 4 * MIB, 8 * MIB, "extended");
              create(shadow, 5 * MIB, MIB, "");
            }
            create(shadow, 7 * MIB, MIB, "");
          });
      sound = Site.table(site.disk());
    }
  }

  private static byte[] little(int value) {
    return ByteBuffer.allocate(4).order(ByteOrder.LITTLE_ENDIAN).putInt(value).array();
  }

  /** Boots on the damaged disk, which must report this and refuse an ordinary edit unwritten. */
  private Site reports(String problem) {
    world.record();
    Site site = Site.of(world);
    assertThat(site.disk().problems()).anyMatch(line -> line.contains(problem));
    assertThat(site.rig.node("raw/content").reason()).isPresent();
    assertThatThrownBy(() -> site.edit(shadow -> shadow.setType(1, "swap")))
        .isInstanceOf(EditException.class);
    assertThat(world.events()).as("writes").isZero();
    return site;
  }

  private void mend(Site site, Site.Edits edits) throws IOException {
    site.edit(edits);
    assertThat(site.disk().problems()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "540, the primary table has a bad header CRC",
        "1100, the primary table has a bad entry array CRC",
    "512, the primary table is missing", "-480, the backup table has a bad header CRC",
    "-1024, the backup table has a bad entry array CRC", "510, the protective MBR is missing"
  })
  void aGptWithOneBadPartIsReadReportedAndRepairedWhenAsked(int offset, String problem)
      throws IOException {
    lay("gpt");
    byte[] original = world.get(0, SIZE);
    world.put(Math.floorMod(offset, SIZE), little(-1));
    try (Site site = reports(problem)) {
      assertThat(Site.table(site.disk())).isEqualTo(sound);
      mend(site, shadow -> shadow.repair(0));
      assertThat(Arrays.mismatch(world.get(0, SIZE), original)).isEqualTo(-1);
    }
  }

  @Test
  void aGptWithNoGoodCopyCanOnlyBeInitialised() throws IOException {
    lay("gpt");
    world.put(PRIMARY_ARRAY, little(-1));
    world.put(SIZE - 1024, little(-1));
    try (Site site = reports("bad entry array CRC")) {
      assertThat(site.disk().children()).isEmpty();
      assertThatThrownBy(() -> site.edit(shadow -> shadow.repair(0)))
          .hasMessageContaining("neither copy");
      mend(site, shadow -> shadow.initialize(0, "gpt", ""));
    }
  }

  private void copyTo(int size, int blockSize) {
    byte[] bytes = world.get(0, Math.min(SIZE, size));
    world = new World(size, blockSize);
    world.put(0, bytes);
  }

  @Test
  void aGrownDiskGetsItsBackupMovedByRepair() throws IOException {
    lay("gpt");
    copyTo(2 * SIZE, 512);
    try (Site site = reports("the disk has grown")) {
      mend(
          site,
          shadow -> {
            shadow.repair(0);
            shadow.resize(3, shadow.maxSize(3));
          });
      assertThat(site.partition(3).size()).isEqualTo(24 * MIB);
    }
  }

  @Test
  void aPartitionPastTheEndIsReadOnlyAsFarAsItGoes() throws IOException {
    lay("gpt");
    copyTo(7 * MIB + MIB / 2, 512);
    try (Site site = reports("partition 3 ends 512 KiB past the end of the disk")) {
      try (BlockHandle cut = site.open(3)) {
        assertThat(cut.size()).isEqualTo(MIB / 2);
        assertThat(cut.isReadOnly()).isTrue();
      }
      assertThatThrownBy(() -> site.edit(shadow -> shadow.repair(0)))
          .hasMessageContaining("delete or shrink");
      mend(
          site,
          shadow -> {
            shadow.repair(0);
            shadow.resize(3, MIB / 4);
          });
    }
  }

  @Test
  void aTableForSmallerBlocksThanTheDisksIsNamed() throws IOException {
    lay("gpt");
    copyTo(SIZE, 4096);
    reports("made for 512-byte blocks").close();
  }

  @Test
  void partitionsThatOverlapAreReadOnlyUntilOneIsShrunk() throws IOException {
    lay("mbr");
    world.put(446 + 12, little(3000));
    try (Site site = reports("partition 2 overlaps partition 1")) {
      assertThat(
              site.disk().descendants().stream()
                  .filter(p -> p.flags().contains(Partition.Flag.READ_ONLY))
                  .map(Partition::number))
          .containsExactly(1, 2, 3);
      mend(site, shadow -> shadow.resize(1, MIB));
      assertThat(Site.table(site.disk())).isEqualTo(sound);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "0, loops back",
    "999999, leaves the extended partition",
    "7, has a record with no signature"
  })
  void aBadLinkEndsTheChainOfLogicalPartitions(int link, String problem) throws IOException {
    lay("mbr");
    long last = 7 * MIB - 512 + 446 + 16;
    world.put(last + 4, little(5));
    world.put(last + 8, little(link));
    world.put(last + 12, little(1));
    try (Site site = reports(problem)) {
      assertThat(Site.table(site.disk())).isEqualTo(sound);
      mend(site, shadow -> shadow.repair(0));
      assertThat(Site.table(site.disk())).isEqualTo(sound);
    }
  }

  /** A GPT's checksums are made right again, so that the noise reaches the code behind them. */
  @ParameterizedTest
  @ValueSource(strings = {"gpt", "mbr"})
  void seededNoiseInATableNeverFailsADriverOrCausesAWrite(String system) throws IOException {
    lay(system);
    Random random = new Random(7);
    int[] places =
        system.equals("gpt")
            ? new int[] {520, 540, 584, 1040, 1170}
            : new int[] {446, 4 * MIB + 446, 7 * MIB - 66};
    try (Site site = Site.of(world)) {
      int damaged = 0;
      for (int round = 0; round < 200; round++) {
        int at = places[random.nextInt(places.length)] + random.nextInt(44);
        byte[] was = world.get(at, 4);
        world.put(at, little(random.nextInt() >> random.nextInt(32)));
        if (system.equals("gpt")) {
          world.put(512 + 88, crc(world.get(PRIMARY_ARRAY, 16384)));
          world.put(512 + 16, new byte[4]);
          world.put(512 + 16, crc(world.get(512, 92)));
        }
        world.record();
        damaged += site.disks.lookUp(Site.DISK).problems().isEmpty() ? 0 : 1;
        assertThat(world.events()).isZero();
        assertThat(site.rig.manager().nodes())
            .allMatch(
                node -> node.attempts().stream().noneMatch(a -> a.outcome() == NodeState.FAILED));
        world.put(at, was);
      }
      assertThat(damaged).isGreaterThan(40);
    }
  }

  private static byte[] crc(byte[] bytes) {
    CRC32 crc = new CRC32();
    crc.update(bytes);
    return little((int) crc.getValue());
  }
}
