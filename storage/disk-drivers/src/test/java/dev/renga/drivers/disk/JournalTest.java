package dev.renga.drivers.disk;

import static dev.renga.drivers.disk.World.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Job;
import dev.renga.disk.internal.journal.Control;
import dev.renga.disk.internal.journal.Journal;
import dev.renga.disk.internal.journal.Replay;
import dev.renga.disk.internal.journal.Script;
import dev.renga.disk.internal.journal.Step;
import dev.renga.disk.internal.table.Mark;
import dev.renga.disk.internal.table.Overlay;
import dev.renga.disk.internal.table.Write;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Moves with tiny windows, so that every write of many windows can be a crash. */
class JournalTest {
  private static final int FROM = 64 << 10;
  private static final int LENGTH = 21 << 9;
  private static final int BOOT_CODE_AT = 416;
  private static final int MARK_AT = 1000;
  private static final int TABLE = 1024;
  private static final byte[] BOOT_CODE =
      "boot code of 24 bytes...".getBytes(StandardCharsets.US_ASCII);

  private static Rig rig;
  private static volatile BlockDevice current;

  private final UUID id = new UUID(7, 7);
  private final World world = new World(MIB, 512);
  private final byte[] data = world.fill(FROM, LENGTH);

  /** Asks once to undo, when the move has come that far. */
  private static final class Steering implements Control {
    private double undoAt;

    Steering(double undoAt) {
      this.undoAt = undoAt;
    }

    @Override
    public boolean begin(int job) {
      return true;
    }

    @Override
    public int jobs() {
      return 1;
    }

    @Override
    public Request enter(Set<Job.CancelProperty> properties, double progress) {
      if (progress < undoAt) {
        return Request.GO_ON;
      }
      undoAt = 2;
      return Request.UNDO;
    }

    @Override
    public void writeTable(int step, Work writes) throws IOException {
      writes.run();
    }
  }

  @BeforeAll
  static void start() {
    rig = Rig.start();
    current = new World(MIB, 512).device();
    BlockDevice switchable =
        (BlockDevice)
            Proxy.newProxyInstance(
                BlockDevice.class.getClassLoader(),
                new Class<?>[] {BlockDevice.class},
                (proxy, method, arguments) -> method.invoke(current, arguments));
    rig.add(
        Rule.forDriver("test").where("bus", "root"),
        context -> context.publish("test", switchable));
    rig.settle();
  }

  @AfterAll
  static void stop() {
    rig.close();
  }

  private static BlockHandle open(World of) throws IOException {
    current = of.device();
    return rig.devfs().openBlock("test");
  }

  private void move(int distance, int window, double undoAt) throws IOException {
    world.put(BOOT_CODE_AT, BOOT_CODE);
    world.record();
    List<Step> steps =
        List.of(
            new Step.Move(0, FROM, FROM + distance, LENGTH, window),
            new Step.Writes(0, List.of(new Write(TABLE, new byte[] {1}, false))));
    Script script = new Script(new Mark(id, MARK_AT), MIB, "here", "a move", steps);
    try (BlockHandle disk = open(world)) {
      new Replay(disk, Journal.create(world, script), new Steering(undoAt)).start();
    }
  }

  private void recover(World crashed, double undoAt) throws IOException {
    try (BlockHandle disk = open(crashed)) {
      if (Mark.find(new Overlay(disk)).isPresent()) {
        new Replay(disk, Journal.open(crashed, id), new Steering(undoAt)).resume();
      }
    }
  }

  /** Checks that the data is where the "table" says, and returns whether that is the new place. */
  private boolean check(World after, int distance, String when) {
    boolean moved = after.get(TABLE, 1)[0] == 1;
    assertThat(Arrays.mismatch(after.get(FROM + (moved ? distance : 0), LENGTH), data))
        .as(when)
        .isEqualTo(-1);
    assertThat(after.get(BOOT_CODE_AT, BOOT_CODE.length)).as(when).isEqualTo(BOOT_CODE);
    assertThat(after.get(MARK_AT, 24)).as(when).containsOnly(0);
    return moved;
  }

  @ParameterizedTest
  @CsvSource({
    "512, 2048",
    "-512, 2048",
    "1536, 4096",
    "-1536, 4096",
    "2048, 2048",
    "-2048, 2048",
    "32768, 4096",
    "-32768, 4096"
  })
  void aCrashAtAnyWriteOfAMoveOrOfItsRecoveryLosesNothing(int distance, int window)
      throws IOException {
    move(distance, window, 2);
    assertThat(check(world, distance, "with no crash")).isTrue();
    assertThat(world.journals()).isEmpty();
    Random random = new Random(distance);
    Set<Boolean> reversals = new HashSet<>();
    for (int events = 0; events <= world.events(); events++) {
      for (int luck = 0; luck < 8; luck++) {
        String when = "after " + events + " events, with luck " + luck;
        double undoAt = luck % 2 == 0 ? 2 : 0;
        World crashed = world.crash(events, luck / 2);
        recover(crashed, undoAt);
        boolean moved = check(crashed, distance, when);
        if (undoAt == 0) {
          reversals.add(moved);
        }
        World twice = crashed.crash(random.nextInt(crashed.events() + 1), 3);
        recover(twice, random.nextBoolean() ? 2 : 0);
        check(twice, distance, when + ", and again");
      }
    }
    assertThat(reversals).as("reversed early, and finished once the data had arrived").hasSize(2);
  }

  @ParameterizedTest
  @CsvSource({"512, 2048", "-512, 2048", "2048, 2048", "-2048, 2048"})
  void aCrashAtAnyWriteOfAReversalLosesNothing(int distance, int window) throws IOException {
    move(distance, window, 0.7);
    assertThat(check(world, distance, "with no crash")).isFalse();
    for (int events = 0; events <= world.events(); events++) {
      for (int luck = 0; luck < 4; luck++) {
        World crashed = world.crash(events, luck);
        recover(crashed, 2);
        check(crashed, distance, "after " + events + " events, with luck " + luck);
      }
    }
  }

  @Test
  void aCopyOfTheDiskFromEarlierInTheMoveIsRefused() throws IOException {
    move(-2048, 2048, 2);
    World copy =
        world.crash(world.events() / 3, 0).withJournalsOf(world.crash(world.events() * 2 / 3, 0));
    assertThatThrownBy(() -> recover(copy, 2))
        .hasMessage("its table or its data is not as its journal left it");
    assertThat(copy.events()).isZero();
  }

  @Test
  void whatIsWrittenToAnIntactSourceAfterACrashMovesAlong() throws IOException {
    move(-32768, 4096, 2);
    World crashed = world.crash(world.events() * 2 / 3, 0);
    assertThat(crashed.get(FROM - 32768, 4096)).isEqualTo(Arrays.copyOf(data, 4096));
    data[0]++;
    crashed.put(FROM, data);
    recover(crashed, 2);
    assertThat(check(crashed, -32768, "after the recovery")).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"446, 9", "446, 14", "1024, 9", "1024, 14"})
  void aTableThatWasEditedAfterACrashIsNotReplaced(int offset, int events) throws IOException {
    move(-2048, 2048, 2);
    World crashed = world.crash(events, 0);
    crashed.put(offset, new byte[] {7});
    crashed.record();
    assertThatThrownBy(() -> recover(crashed, 2)).hasMessageContaining("its table");
    assertThat(crashed.events()).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "0, its journal is damaged",
    "11, 'its journal has format 254, and this version reads 1'",
    "60, its journal is damaged"
  })
  void aJournalThatIsDamagedOrOfAnotherVersionIsRefused(int offset, String message)
      throws IOException {
    move(-2048, 2048, 2);
    World crashed = world.crash(world.events() / 2, 0);
    ByteBuffer one = ByteBuffer.allocate(1);
    crashed.open(id).read(offset, one);
    crashed.open(id).write(offset, one.put(0, (byte) ~one.get(0)).rewind());
    assertThatThrownBy(() -> recover(crashed, 2)).hasMessage(message);
  }
}
