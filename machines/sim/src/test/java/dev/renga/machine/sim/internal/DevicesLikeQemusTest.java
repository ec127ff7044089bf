package dev.renga.machine.sim.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.InputEvent;
import dev.renga.driver.Action;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.DmaBuffer;
import dev.renga.hardware.InterruptLine;
import dev.renga.machine.Operator.Button;
import dev.renga.machine.sim.internal.Bench.Kind;
import dev.renga.machine.support.Keys;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each test makes the same demands of our models and of QEMU's, register by register. */
class DevicesLikeQemusTest {
  private static final int IN = 0;
  private static final int OUT = 1;
  private static final int FLUSH = 4;
  private static final int GET_ID = 8;
  private static final int DISCARD = 11;
  private static final int WRITE_ZEROES = 13;
  private static final int OK = 0;
  private static final int IOERR = 1;
  private static final int UNSUPP = 2;
  private static final long FEATURES = 1 << 9 | 1 << 13 | 1 << 14 | Guest.F_INDIRECT;
  private static final InputEvent SYN = new InputEvent(InputEvent.SYN, 0, 0);

  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource
  void randomRequestsInRandomFramingActOnTheImageAsOnAnArray(Kind kind) throws Exception {
    Random random = new Random(3);
    Bench bench = new Bench(kind, folder);
    byte[] model = bench.original.clone();
    try (bench) {
      Guest disk = bench.disk().start(FEATURES);
      assertThat(disk.read(0x04)).isEqualTo(kind.name().endsWith("LEGACY") ? 1 : 2);
      assertThat(disk.read(0x100)).isEqualTo(Bench.DISK_SIZE / 512);
      for (int step = 0; step < 200; step++) {
        int length = 512 * (1 + random.nextInt(8));
        int at = 512 * random.nextInt((model.length - length) / 512 + 1);
        if (step % 10 == 0) {
          assertThat(disk.request(WRITE_ZEROES, 0, range(disk, at, length, 0))).isEqualTo(OK);
          Arrays.fill(model, at, at + length, (byte) 0);
        } else {
          transfer(disk, random, model, at, length);
        }
      }
    }
    assertThat(bench.image).hasBinaryContent(model);
  }

  private static void transfer(Guest disk, Random random, byte[] model, int at, int length)
      throws Exception {
    boolean write = random.nextBoolean();
    int cut = 1 + random.nextInt(length - 1);
    DmaBuffer first = disk.buffer(cut);
    DmaBuffer second = disk.buffer(length - cut);
    if (write) {
      byte[] fresh = new byte[length];
      random.nextBytes(fresh);
      System.arraycopy(fresh, 0, model, at, length);
      first.bytes().put(0, fresh, 0, cut);
      second.bytes().put(0, fresh, cut, length - cut);
    }
    DmaBuffer status = disk.buffer(1);
    status.bytes().put(0, (byte) -1);
    DmaBuffer[] parts = {disk.header(write ? OUT : IN, at / 512), first, second, status};
    int head = random.nextInt(Guest.SIZE - parts.length);
    if (random.nextBoolean()) {
      DmaBuffer table = disk.buffer(64);
      Guest.chain(table, 0, write ? 3 : 1, parts);
      Guest.describe(disk.ring, head, table.address(), 64, Guest.INDIRECT, 0);
      disk.offer(head).write(Guest.NOTIFY, 0);
    } else {
      disk.submit(head, write ? 3 : 1, parts);
    }
    assertThat(disk.reap()).isEqualTo(new Guest.Used(head, write ? 1 : length + 1));
    assertThat(Guest.bytes(status)).containsExactly(OK);
    assertThat(Guest.bytes(first)).isEqualTo(Arrays.copyOfRange(model, at, at + cut));
    assertThat(Guest.bytes(second)).isEqualTo(Arrays.copyOfRange(model, at + cut, at + length));
  }

  private static DmaBuffer range(Guest disk, int at, int length, int flags) throws Exception {
    DmaBuffer range = disk.buffer(16);
    range.bytes().putLong(0, at / 512).putInt(8, length / 512).putInt(12, flags);
    return range;
  }

  @ParameterizedTest
  @EnumSource(names = {"SIM", "QEMU"})
  void eachKindOfRequestGetsTheStatusThatItDeserves(Kind kind) throws Exception {
    try (Bench bench = new Bench(kind, folder)) {
      Guest disk = bench.disk().start(FEATURES);
      DmaBuffer id = disk.buffer(20);
      assertThat(disk.request(GET_ID, 0, id)).isEqualTo(OK);
      assertThat(new String(Guest.bytes(id), US_ASCII).trim()).isEqualTo("renga-disk0");
      assertThat(disk.request(FLUSH, 0, null)).isEqualTo(OK);
      assertThat(disk.request(DISCARD, 0, range(disk, 0, 512, 0))).isEqualTo(OK);
      assertThat(disk.request(DISCARD, 0, range(disk, 0, 512, 1))).isEqualTo(UNSUPP);
      assertThat(disk.request(WRITE_ZEROES, 0, range(disk, 0, 512, 2))).isEqualTo(UNSUPP);
      assertThat(disk.request(WRITE_ZEROES, 0, range(disk, 512, 65536, 0))).isEqualTo(IOERR);
      assertThat(disk.request(100, 0, null)).isEqualTo(UNSUPP);
      assertThat(disk.request(IN, 127, disk.buffer(1024))).isEqualTo(IOERR);
      assertThat(disk.request(OUT, 128, disk.buffer(512))).isEqualTo(IOERR);
      assertThat(disk.request(OUT, 1L << 55, disk.buffer(512))).isEqualTo(IOERR);
      assertThat(disk.request(IN, -1, disk.buffer(512))).isEqualTo(IOERR);
      assertThat(disk.request(IN, 0, disk.buffer(100))).isEqualTo(IOERR);
      assertThat(bench.image).hasSize(Bench.DISK_SIZE);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SIM", "QEMU"})
  void aReadOnlyDiskOfBigBlocksStillCountsSmallSectors(Kind kind) throws Exception {
    try (Bench bench = new Bench(kind, folder, "disk.0.block-size=4096", "disk.0.read-only=true")) {
      Guest disk = bench.disk().start(1 << 5 | 1 << 6);
      assertThat(disk.write(0x14, 0).read(0x10) & 1 << 5).isNotZero();
      assertThat(disk.read(0x100)).isEqualTo(Bench.DISK_SIZE / 512);
      assertThat(disk.read(0x114)).isEqualTo(4096);
      DmaBuffer block = disk.buffer(4096);
      assertThat(disk.request(IN, 8, block)).isEqualTo(OK);
      assertThat(Guest.bytes(block)).isEqualTo(Arrays.copyOfRange(bench.original, 4096, 8192));
      assertThat(disk.request(IN, 1, block)).isEqualTo(IOERR);
      assertThat(disk.request(IN, 0, disk.buffer(512))).isEqualTo(IOERR);
      assertThat(disk.request(OUT, 0, block)).isEqualTo(IOERR);
      assertThat(bench.image).hasBinaryContent(bench.original);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SIM", "QEMU"})
  void aMissingDiskIsAReadOnlyDriveOfNoCapacity(Kind kind) throws Exception {
    try (Bench bench = new Bench(kind, folder, "disk.0=" + folder.resolve("missing"))) {
      Guest disk = bench.disk().start(1 << 5 | 1 << 9);
      assertThat(disk.write(0x14, 0).read(0x10) & 1 << 5).isNotZero();
      assertThat(disk.read(0x100)).isZero();
      assertThat(disk.request(IN, 0, disk.buffer(512))).isEqualTo(IOERR);
      assertThat(disk.request(FLUSH, 0, null)).isEqualTo(OK);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SIM", "QEMU"})
  void aCompletionReachesTheCpuThroughThePlic(Kind kind) throws Exception {
    long plic = kind.isQemu() ? 0xc00_0000 : 0x4010_0000;
    int context = kind.isQemu() ? 1 : 0;
    int source = kind.isQemu() ? 7 : 2;
    long claim = plic + 0x20_0004 + 0x1000 * context;
    try (Bench bench = new Bench(kind, folder)) {
      AddressSpace space = bench.hardware().addressSpace();
      space.write(plic + 4 * source, 4, 1);
      space.write(plic + 0x2000 + 0x80 * context, 4, 1 << source);
      Semaphore raised = new Semaphore(0);
      InterruptLine line = bench.hardware().cpuInterrupts().connect(List.of(9L), raised::release);
      Guest entropy = bench.entropy().start(0);
      for (int round = 0; round < 50; round++) {
        line.unmask();
        assertThat(raised.availablePermits()).isZero();
        DmaBuffer bytes = entropy.buffer(32);
        entropy.submit(0, 0, bytes);
        assertThat(raised.tryAcquire(1, TimeUnit.MINUTES)).isTrue();
        assertThat(space.read(claim, 4)).isEqualTo(source);
        assertThat(entropy.read(Guest.INTERRUPT_STATUS)).isEqualTo(1);
        entropy.write(Guest.INTERRUPT_ACK, 1);
        space.write(claim, 4, source);
        assertThat(entropy.reap().length()).isEqualTo(32);
        assertThat(Guest.bytes(bytes)).isNotEqualTo(new byte[32]);
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SIM", "QEMU"})
  void everyKeyAndButtonComesOutWithLinuxsCode(Kind kind) throws Exception {
    try (Bench bench = new Bench(kind, folder)) {
      Guest keyboard = bench.keyboard().start(0);
      keyboard.write(0x100, 1, 0x11).write(0x101, 1, InputEvent.KEY);
      for (int code = 0; code < Keys.LIMIT; code++) {
        if (Keys.exists(code)) {
          int key = code;
          assertThat(keyboard.read(0x108 + code / 8, 1) >> code % 8 & 1).isOne();
          assertThat(events(keyboard, 2, () -> bench.operator.key(key, true)))
              .containsExactly(new InputEvent(InputEvent.KEY, code, 1), SYN);
        }
      }
      Guest pointer = bench.pointer().start(0);
      assertThat(events(pointer, 3, () -> bench.operator.movePointer(300, -2)))
          .containsExactly(
              new InputEvent(InputEvent.REL, 0, 300), new InputEvent(InputEvent.REL, 1, -2), SYN);
      for (Button button : Button.values()) {
        assertThat(events(pointer, 2, () -> bench.operator.button(button, false)))
            .containsExactly(new InputEvent(InputEvent.KEY, 0x110 + button.ordinal(), 0), SYN);
      }
    }
  }

  private static List<InputEvent> events(Guest device, int count, Action cause) throws Exception {
    List<DmaBuffer> buffers = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      buffers.add(device.buffer(8));
      device.submit(i, 0, buffers.get(i));
    }
    cause.run();
    List<InputEvent> events = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      events.add(InputEvent.readFrom(buffers.get(device.reap().id()).bytes()));
    }
    return events;
  }

  @ParameterizedTest
  @EnumSource(names = {"SIM", "QEMU"})
  void anInterruptedClientHarmsNobodyAndAStoppedMachineIsGone(Kind kind) throws Exception {
    Bench bench = new Bench(kind, folder);
    Guest disk;
    try (bench) {
      Thread.currentThread().interrupt();
      try {
        disk = bench.disk().start(FEATURES);
        assertThat(disk.request(IN, 0, disk.buffer(512))).isEqualTo(OK);
        bench.operator.key(30, true);
      } finally {
        assertThat(Thread.interrupted()).isTrue();
      }
      assertThat(disk.request(OUT, 0, disk.buffer(512))).isEqualTo(OK);
      assertThat(bench.operator.dmaBytesInUse()).isEqualTo(8192 + 2 * 512);
    }
    assertThatThrownBy(() -> disk.read(0)).isInstanceOf(DeviceGoneException.class);
    assertThatThrownBy(() -> bench.operator.key(30, true)).isInstanceOf(DeviceGoneException.class);
    assertThat(Thread.getAllStackTraces().keySet())
        .noneMatch(thread -> thread.getName().matches("renga-(sim|qemu)-.*"));
  }
}
