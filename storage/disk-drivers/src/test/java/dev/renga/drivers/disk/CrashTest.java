package dev.renga.drivers.disk;

import static dev.renga.drivers.disk.Site.create;
import static dev.renga.drivers.disk.World.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Job;
import dev.renga.disk.Partition;
import dev.renga.disk.Recovery;
import dev.renga.disk.Shadow;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole commits, with a crash after every write and flush, and then a fresh boot. */
class CrashTest {
  private static final int KIB = 1024;

  private World world;
  private List<String> before;
  private List<String> after;

  /** What each partition that is kept holds, by its size, which is its own. */
  private final Map<Long, byte[]> data = new HashMap<>();

  /** Partitions at 2, 5 and 7 MiB: in an MBR, logical ones. Returns the number of the first. */
  private static int lay(Shadow shadow, String system) throws IOException {
    shadow.initialize(0, system, "");
    if (system.equals("mbr")) {
      create(shadow, MIB, 11 * MIB, "extended");
    }
    int first = create(shadow, 2 * MIB, 64 * KIB, "");
    create(shadow, 5 * MIB, MIB + 128 * KIB, "");
    create(shadow, 7 * MIB, 32 * KIB, "");
    return first;
  }

  private void commit(String system, int blockSize, Site.Edits edits) throws IOException {
    world = new World(16 * MIB, blockSize);
    try (Site site = Site.of(world)) {
      site.edit(shadow -> lay(shadow, system));
      site.disk().descendants().stream()
          .filter(partition -> partition.children().isEmpty())
          .forEach(
              partition ->
                  data.put(partition.size(), world.fill(partition.offset(), partition.size())));
      before = Site.table(site.disk());
      world.record();
      site.edit(edits);
      after = Site.table(site.disk());
      assertThat(after).isNotEqualTo(before);
      assertThat(world.journals()).isEmpty();
    }
  }

  /** Every crash leaves the old table or the new, with the data that belongs to it. */
  private void crashEverywhere(UnaryOperator<World> then, boolean endsClean, int... lucks)
      throws IOException {
    Set<List<String>> seen = new HashSet<>();
    for (int events = 0; events <= world.events(); events++) {
      for (int luck : lucks) {
        World crashed = then.apply(world.crash(events, luck));
        String when = "after " + events + " events, with luck " + luck;
        try (Site site = Site.of(crashed)) {
          for (Job job : site.disks.jobs()) {
            Site.finish(List.of(job));
          }
          Partition disk = site.disk();
          seen.add(Site.table(disk));
          assertThat(Site.table(disk)).as(when).isIn(before, after);
          for (Partition partition : disk.descendants()) {
            byte[] held = data.get(partition.size());
            if (held != null) {
              assertThat(Arrays.mismatch(crashed.get(partition.offset(), held.length), held))
                  .as(when)
                  .isEqualTo(-1);
            }
          }
          if (!endsClean) {
            site.edit(shadow -> shadow.repair(0));
            assertThat(Site.table(site.disk())).as(when).isEqualTo(Site.table(disk));
          }
          assertThat(site.disk().problems()).as(when).isEmpty();
        }
      }
    }
    assertThat(seen).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(ints = {512, 4096})
  void aGptIsOldOrNewWithNoJournal(int blockSize) throws IOException {
    commit(
        "gpt",
        blockSize,
        shadow -> {
          shadow.delete(1);
          shadow.setName(2, "kept");
          for (int i = 0; i < 6; i++) {
            create(shadow, (8 + i) * MIB, 4 * KIB, "swap");
          }
        });
    crashEverywhere(World::withoutJournals, false, 0, 2, 3, 4);
  }

  @Test
  void aChainOfLogicalPartitionsIsOldOrNewWithNoJournal() throws IOException {
    commit(
        "mbr",
        512,
        shadow -> {
          shadow.delete(5);
          shadow.setType(6, "swap");
          create(shadow, 9 * MIB, 4 * KIB, "");
          create(shadow, 10 * MIB, 4 * KIB, "");
        });
    crashEverywhere(World::withoutJournals, true, 0, 2, 3, 4);
  }

  @Test
  void anEditOfBothTheChainAndTheMbrIsFinishedFromItsJournal() throws IOException {
    commit(
        "mbr",
        512,
        shadow -> {
          shadow.delete(6);
          shadow.resize(1, 12 * MIB);
          create(shadow, 5 * MIB + 64 * KIB, 4 * KIB, "");
          create(shadow, 14 * MIB, 4 * KIB, "");
        });
    crashEverywhere(UnaryOperator.identity(), true, 2, 3);
  }

  @ParameterizedTest
  @CsvSource({"gpt, mbr", "mbr, gpt"})
  void initialisingIsFinishedFromItsJournal(String from, String to) throws IOException {
    commit(
        from,
        512,
        shadow -> {
          shadow.initialize(0, to, "fresh");
          create(shadow, 3 * MIB, 4 * KIB, "");
        });
    crashEverywhere(UnaryOperator.identity(), true, 3);
  }

  @ParameterizedTest
  @CsvSource({
    "gpt, 512, 2, -1048576",
    "gpt, 4096, 2, 4096",
    "mbr, 512, 6, -512",
    "mbr, 4096, 6, 524288"
  })
  void anOverlappingMoveIsFinishedFromItsJournal(
      String system, int blockSize, int number, int distance) throws IOException {
    commit(system, blockSize, shadow -> shadow.move(number, 5 * MIB + distance));
    crashEverywhere(UnaryOperator.identity(), true, 3);
  }

  @Test
  void aPlanOfSeveralJobsIsFinishedWhole() throws IOException {
    commit(
        "mbr",
        512,
        shadow -> {
          shadow.delete(6);
          shadow.move(6, 5 * MIB);
          shadow.move(5, 2 * MIB - 8 * KIB);
          create(shadow, 7 * MIB, 4 * KIB, "");
        });
    crashEverywhere(UnaryOperator.identity(), true, 3);
  }

  private World halfMoved() throws IOException {
    commit("gpt", 512, shadow -> shadow.move(2, 4 * MIB));
    return world.crash(world.events() / 2, 0);
  }

  @Test
  void aDiskWhoseJournalIsLostIsReportedAndFencedUntilThatIsAbandoned() throws IOException {
    World crashed = halfMoved().withoutJournals();
    try (Site site = Site.of(crashed);
        BlockHandle partition = site.open(2)) {
      assertThat(site.disk().problems())
          .containsExactly("an edit was interrupted, and its journal is missing");
      assertThatThrownBy(() -> partition.read(ByteBuffer.allocate(1), 0))
          .hasMessageContaining("busy");
      assertThatThrownBy(() -> site.edit(shadow -> shadow.delete(1)))
          .hasMessageContaining("interrupted");
      assertThatThrownBy(() -> site.disks.recover(Site.DISK, Recovery.FINISH))
          .hasMessageContaining("missing");
      assertThat(crashed.events()).isZero();
      Site.finish(List.of(site.disks.recover(Site.DISK, Recovery.ABANDON)));
      assertThat(site.disk().problems()).isEmpty();
      assertThat(partition.read(ByteBuffer.allocate(1), 0)).isOne();
    }
  }

  @ParameterizedTest
  @CsvSource({"gpt, 1048576, 440", "gpt, 17408, 440", "mbr, 1048576, 30720", "mbr, 32256, 30720"})
  void bootCodeIsNeverTouchedEvenIfTheJournalIsLost(String system, int start, int bootCode)
      throws IOException {
    byte[] head;
    try (Site site = bootable(system, start, bootCode)) {
      head = world.get(0, MIB);
      site.edit(shadow -> shadow.move(2, 4 * MIB));
      assertThat(site.disk().problems()).isEmpty();
    }
    for (int events = 0; events <= world.events(); events++) {
      World crashed = world.crash(events, 0);
      assertThat(crashed.get(0, 440)).isEqualTo(Arrays.copyOf(head, 440));
    }
    World crashed = world.crash(world.events() / 2, 0).withoutJournals();
    try (Site site = Site.of(crashed)) {
      Site.finish(List.of(site.disks.recover(Site.DISK, Recovery.ABANDON)));
    }
    assertThat(Arrays.mismatch(crashed.get(0, MIB), head)).isEqualTo(-1);
  }

  @Test
  void aMoveIsRefusedUnwrittenIfItsMarkHasNoPlace() throws IOException {
    try (Site site = bootable("mbr", 32256, 32256)) {
      Job job = site.start(Site.DISK, shadow -> shadow.move(2, 4 * MIB)).get(0);
      assertThat(Site.end(job)).isEqualTo(Job.State.FAILED);
      assertThat(job.failure().orElseThrow()).contains("no blank place");
      assertThat(world.events()).isZero();
    }
  }

  /** Boot code in the MBR and after it, a partition from {@code start} on, and one at 5 MiB. */
  private Site bootable(String system, int start, int bootCodeEnd) throws IOException {
    world = new World(16 * MIB, 512);
    Site site = Site.of(world);
    site.edit(
        shadow -> {
          shadow.initialize(0, system, "");
          create(shadow, start, MIB, "");
          create(shadow, 5 * MIB, 2 * MIB, "");
        });
    world.fill(0, 440);
    world.fill(512, Math.max(0, bootCodeEnd - 512));
    world.fill(5 * MIB, 2 * MIB);
    world.record();
    return site;
  }

  @Test
  void aJournalIsNotReplayedOnACloneThatWasNeverMarked() throws IOException {
    World crashed = halfMoved();
    World clone = world.crash(0, 0).withJournalsOf(crashed);
    try (Site site = Site.of(clone)) {
      assertThat(Site.table(site.disk())).isEqualTo(before);
      assertThat(clone.events()).isZero();
    }
  }

  @Test
  void aMarkedDiskThatTurnsUpElsewhereIsRecoveredOnlyWhenAsked() throws IOException {
    World crashed = halfMoved();
    try (Site site = new Site(crashed)) {
      site.plug(context -> context.publish("elsewhere", crashed.device()));
      assertThat(site.disks.lookUp("elsewhere").problems())
          .singleElement()
          .asString()
          .contains("on " + Site.DISK, "no copy");
      assertThat(crashed.events()).isZero();
      assertThat(Site.end(site.disks.recover("elsewhere", Recovery.REVERSE)))
          .isEqualTo(Job.State.CANCELLED);
      Partition back = site.disks.lookUp("/dev/elsewherep2");
      assertThat(Arrays.mismatch(crashed.get(back.offset(), back.size()), data.get(back.size())))
          .isEqualTo(-1);
      assertThat(back.offset()).isEqualTo(5 * MIB);
    }
  }
}
