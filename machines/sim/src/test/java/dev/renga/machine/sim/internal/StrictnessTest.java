package dev.renga.machine.sim.internal;

import static dev.renga.machine.sim.internal.Guest.AVAILABLE;
import static dev.renga.machine.sim.internal.Guest.INDIRECT;
import static dev.renga.machine.sim.internal.Guest.NEEDS_RESET;
import static dev.renga.machine.sim.internal.Guest.NEXT;
import static dev.renga.machine.sim.internal.Guest.NOTIFY;
import static dev.renga.machine.sim.internal.Guest.STATUS;
import static dev.renga.machine.sim.internal.Guest.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.renga.machine.sim.internal.Bench.Kind;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class StrictnessTest {
  private static final long RAM = 0x8100_0000L;

  @TempDir Path folder;

  interface Misdeed {
    void commit(Guest guest) throws Exception;
  }

  private static Arguments mistake(String words, Misdeed misdeed) {
    return arguments(words, misdeed);
  }

  /** Submits one descriptor with these fields. */
  private static void submit(Guest guest, long address, int length, int flags, int next)
      throws Exception {
    Guest.describe(guest.ring, 0, address, length, flags, next);
    guest.offer(0).write(NOTIFY, 0);
  }

  static Stream<Arguments> mistakes() {
    long indirect = Guest.F_INDIRECT;
    return Stream.of(
        mistake("without ACKNOWLEDGE", g -> g.write(STATUS, 2)),
        mistake("without DRIVER", g -> g.write(STATUS, 9)),
        mistake("before the device had agreed", g -> g.write(STATUS, 3).write(STATUS, 15)),
        mistake("cleared with no reset", g -> g.write(STATUS, 3).write(STATUS, 1)),
        mistake("before DRIVER was set", g -> g.write(0x20, 0)),
        mistake("after they were settled", g -> g.negotiate(0).write(0x20, 1)),
        mistake("not offered", g -> g.negotiate(1 << 20)),
        mistake("before the features", g -> g.write(STATUS, 3).setUpQueue()),
        mistake("while it was in use", g -> g.start(0).write(0x38, 8)),
        mistake("power of two", g -> g.negotiate(0).write(0x38, 12).write(0x44, 1)),
        mistake(
            "not aligned", g -> g.negotiate(0).write(0x38, 8).write(0x80, RAM + 8).write(0x44, 1)),
        mistake("before DRIVER_OK", g -> g.negotiate(0).setUpQueue().write(NOTIFY, 0)),
        mistake("not ready", g -> g.start(0).write(NOTIFY, 1)),
        mistake("no register to write at 0x28", g -> g.write(0x28, 4096)),
        mistake("no register to read at 0x50", g -> g.read(NOTIFY)),
        mistake("1 bytes at 0x70", g -> g.read(STATUS, 1)),
        mistake("8 bytes at 0x100", g -> g.read(0x100, 8)),
        mistake("is read-only", g -> g.write(0x100, 1)),
        mistake("outside its table", g -> g.start(0).offer(Guest.SIZE).write(NOTIFY, 0)),
        mistake("loops", g -> submit(g.start(0), RAM, 16, NEXT, 0)),
        mistake("length of zero", g -> submit(g.start(0), RAM, 0, 0, 0)),
        mistake("outside the RAM", g -> submit(g.start(0), 0x1000, 16, 0, 0)),
        mistake("outside the RAM", g -> submit(g.start(0), RAM, -1, 0, 0)),
        mistake("lacks its header", g -> submit(g.start(0), RAM, 16, WRITE, 0)),
        mistake("not negotiated", g -> submit(g.start(0), RAM, 16, INDIRECT, 0)),
        mistake("both INDIRECT", g -> submit(g.start(indirect), RAM, 16, INDIRECT | NEXT, 0)),
        mistake("ends within", g -> submit(g.start(indirect), RAM, 20, INDIRECT, 0)),
        mistake("names another", g -> submit(g.start(indirect), g.ring.address(), 16, INDIRECT, 0)),
        mistake(
            "readable buffer follows",
            g -> {
              Guest.describe(g.start(0).ring, 1, RAM, 16, 0, 0);
              submit(g, RAM, 16, WRITE | NEXT, 1);
            }),
        mistake(
            "ran ahead",
            g -> {
              g.start(0).ring.bytes().putChar(AVAILABLE + 2, (char) (Guest.SIZE + 1));
              g.write(NOTIFY, 0);
            }));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("mistakes")
  void aMistakeIsNamedAndNeedsAResetWhichMendsIt(String words, Misdeed misdeed) throws Exception {
    try (Bench bench = new Bench(Kind.SIM, folder)) {
      Guest disk = bench.disk();
      misdeed.commit(disk);
      Guest.await("DEVICE_NEEDS_RESET", () -> (disk.read(STATUS) & NEEDS_RESET) != 0);
      assertThat(bench.device("disk0").mistake().orElseThrow()).contains(words);
      boolean driverOk = (disk.read(STATUS) & 4) != 0;
      assertThat(disk.read(Guest.INTERRUPT_STATUS)).isEqualTo(driverOk ? 2 : 0);
      assertThat(disk.start(0).request(0, 0, disk.buffer(512))).isZero();
    }
  }

  @Test
  void aModernDeviceTurnsDownADriverWithoutVersion1() throws Exception {
    try (Bench bench = new Bench(Kind.SIM, folder)) {
      assertThat(bench.disk().write(STATUS, 3).write(STATUS, 11).read(STATUS)).isEqualTo(3);
    }
  }

  @Test
  void spoiledDescriptorsAreServedOrRefusedButNeverHangTheDevice() throws Exception {
    Random random = new Random(5);
    try (Bench bench = new Bench(Kind.SIM, folder)) {
      Guest disk = bench.disk();
      int refused = 0;
      for (int round = 0; round < 1000; round++) {
        disk.start(Guest.F_INDIRECT);
        for (int index = 0; index < Guest.SIZE; index++) {
          long address = random.nextInt(20) == 0 ? random.nextLong() : RAM + random.nextInt(4096);
          int length = random.nextInt(20) == 0 ? random.nextInt() : 16 * random.nextInt(40);
          int flags = random.nextInt(random.nextInt(5) == 0 ? 8 : 4);
          Guest.describe(disk.ring, index, address, length, flags, random.nextInt(Guest.SIZE + 1));
        }
        disk.offer(0).write(NOTIFY, 0);
        Guest.await("an answer", () -> disk.read(Guest.INTERRUPT_STATUS) != 0);
        refused += disk.usedIndex() == 0 ? 1 : 0;
      }
      assertThat(refused).isBetween(1, 999);
    }
  }
}
