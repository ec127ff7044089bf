package dev.renga.machine.sim.internal;

import static dev.renga.machine.sim.internal.Guest.STATUS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaBuffer;
import dev.renga.machine.Fault;
import dev.renga.machine.SimDevice;
import dev.renga.machine.internal.MachineCommands;
import dev.renga.machine.sim.internal.Bench.Kind;
import dev.renga.testkit.OutsideProgram;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.felix.gogo.runtime.CommandProcessorImpl;
import org.apache.felix.gogo.runtime.threadio.ThreadIOImpl;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SimulatorTest {
  private static final long PLIC = 0x4010_0000;
  private static final int DISK_SOURCE = 3;

  @TempDir Path folder;
  private Bench bench;
  private Guest disk;
  private SimDevice device;
  private AddressSpace space;

  @BeforeEach
  void boot() throws Exception {
    Path second = Files.write(folder.resolve("second.img"), new byte[1024]);
    bench = new Bench(Kind.SIM, folder, "disk.1=" + second);
    disk = bench.disk();
    device = bench.device("disk0");
    space = bench.hardware().addressSpace();
  }

  @AfterEach
  void shutDown() {
    bench.close();
  }

  private void submitRead(int head) throws Exception {
    disk.submit(head, 1, disk.header(0, 0), disk.buffer(513));
  }

  @Test
  void dtcReadsTheTreeWithNoWarningAndInTheStatedOrder() throws Exception {
    String dtc = OutsideProgram.require("dtc", "device-tree-compiler").path().toString();
    Path blob = Files.write(folder.resolve("sim.dtb"), bench.machine.deviceTree());
    Process process = new ProcessBuilder(dtc, "-I", "dtb", "-O", "dts", blob.toString()).start();
    String source = new String(process.getInputStream().readAllBytes());
    assertThat(process.getErrorStream()).isEmpty();
    assertThat(Pattern.compile("(\\S+) \\{").matcher(source).results().map(node -> node.group(1)))
        .containsExactly(
            ("/ cpus cpu@0 interrupt-controller memory@80000000 htif chosen soc clint@2000000"
                    + " plic@40100000 serial@10000000 framebuffer@41000000 virtio@40010000"
                    + " virtio@40011000 virtio@40012000 virtio@40013000 virtio@40014000"
                    + " virtio@40015000 __symbols__")
                .split(" "));
  }

  @Test
  void eachSlotHoldsItsDeviceAndOtherAddressesAreRefused() throws Exception {
    long[] ids = {0, 4, 2, 18, 18, 2};
    for (int slot = 0; slot < ids.length; slot++) {
      assertThat(space.read(0x4001_0000 + 0x1000 * slot, 4)).isEqualTo(0x7472_6976);
      assertThat(space.read(0x4001_0008 + 0x1000 * slot, 4)).isEqualTo(ids[slot]);
    }
    assertThat(space.read(0x4001_5100, 4)).isEqualTo(2);
    assertThatThrownBy(() -> space.read(0x4001_6000, 4)).hasMessageContaining("no device at");
    assertThatThrownBy(() -> space.write(PLIC, 1, 0)).hasMessageContaining("aligned words");
    space.write(disk.ring.address(), 8, -2);
    assertThat(disk.ring.bytes().getLong(0)).isEqualTo(-2);
    assertThat(space.read(disk.ring.address(), 2)).isEqualTo(0xfffe);
  }

  @Test
  void theIndicesWrapWhileADriverNotifiesOnlyWhenAsked() throws Exception {
    Guest entropy = bench.entropy().start(Guest.F_EVENT_IDX);
    for (int head = 0; head < Guest.SIZE; head++) {
      Guest.chain(entropy.ring, head, 0, entropy.buffer(1));
    }
    int total = 70_000;
    for (int sent = 0; sent < total + Guest.SIZE; sent++) {
      if (sent >= Guest.SIZE) {
        assertThat(entropy.reap().id()).isEqualTo(sent % Guest.SIZE);
      }
      if (sent < total) {
        entropy.offer(sent % Guest.SIZE);
        if (entropy.ring.bytes().getChar(Guest.USED + 4 + 8 * Guest.SIZE) == (char) sent) {
          entropy.write(Guest.NOTIFY, 0);
        }
      }
    }
    assertThat(bench.device("entropy").requests()).isEqualTo(total);
    assertThat(bench.device("entropy").interrupts()).as("used_event stayed 0").isEqualTo(2);
  }

  @Test
  void aDriverCanAskForNoInterrupts() throws Exception {
    disk.start(1 << 9).ring.bytes().putChar(Guest.AVAILABLE, (char) 1);
    assertThat(disk.request(4, 0, null)).isZero();
    assertThat(device.flushes()).isOne();
    assertThat(disk.read(Guest.INTERRUPT_STATUS)).isZero();
  }

  @Test
  void afterAResetTheDeviceWritesNoMoreMemory() throws Exception {
    DmaBuffer header = disk.header(0, 0);
    DmaBuffer data = disk.buffer(Bench.DISK_SIZE + 1);
    byte[] zeros = new byte[Bench.DISK_SIZE + 1];
    for (int round = 0; round < 300; round++) {
      disk.start(0);
      assertThat(Guest.bytes(data)).isEqualTo(zeros);
      for (int head = 0; head < Guest.SIZE; head += 2) {
        disk.submit(head, 1, header, data);
      }
      while (disk.usedIndex() == 0) {
        Thread.yield();
      }
      disk.write(STATUS, 0);
      data.bytes().put(0, zeros);
    }
    assertThat(device.resets()).isEqualTo(600);
  }

  @Test
  void stalledRequestsWaitAndCanThenCompleteOutOfOrder() throws Exception {
    disk.start(0);
    device.inject(Fault.STALL);
    device.inject(Fault.REORDER);
    for (int head = 0; head < 6; head += 2) {
      submitRead(head);
    }
    assertThat(device.pendingRequests()).isEqualTo(3);
    device.clear(Fault.STALL);
    assertThat(new int[] {disk.reap().id(), disk.reap().id(), disk.reap().id()})
        .containsExactly(4, 2, 0);
    assertThat(device.pendingRequests()).isZero();
  }

  @Test
  void aDeviceCanLieAboutIdsAndLengths() throws Exception {
    disk.start(0);
    device.inject(Fault.FALSE_ID);
    submitRead(0);
    assertThat(disk.reap().id()).isGreaterThanOrEqualTo(Guest.SIZE);
    device.clear(Fault.FALSE_ID);
    device.inject(Fault.FALSE_LENGTH);
    submitRead(0);
    assertThat(disk.reap()).matches(used -> used.id() == 0 && used.length() > 513);
  }

  @Test
  void aVanishedDeviceReadsAsAllOnesAndComesBackReset() throws Exception {
    disk.start(0);
    device.inject(Fault.VANISH);
    assertThat(disk.read(0, 4)).isEqualTo(0xffff_ffffL);
    assertThat(disk.write(STATUS, 1).read(0x100, 1)).isEqualTo(0xff);
    assertThat(space.read(PLIC + 0x1000, 4)).isEqualTo(1 << DISK_SOURCE);
    device.clear(Fault.VANISH);
    assertThat(disk.read(STATUS)).isZero();
    assertThat(disk.start(0).request(0, 0, disk.buffer(512))).isZero();
  }

  @Test
  void aDeviceCanClearFeaturesOk() throws Exception {
    device.inject(Fault.REFUSE_FEATURES);
    assertThat(disk.negotiate(0).read(STATUS)).isEqualTo(3);
    device.clear(Fault.REFUSE_FEATURES);
    assertThat(disk.negotiate(1 << 9).read(STATUS)).isEqualTo(11);
    assertThat(device.features()).isEqualTo(1L << 32 | 1 << 9);
  }

  @Test
  void aStuckLineIsPendingAgainAfterEveryCompletion() throws Exception {
    long claim = PLIC + 0x20_0004;
    space.write(PLIC + 4 * DISK_SOURCE, 4, 1);
    space.write(PLIC + 0x2000, 4, 1 << DISK_SOURCE);
    device.inject(Fault.STUCK_INTERRUPT);
    assertThat(space.read(claim, 4)).isEqualTo(DISK_SOURCE);
    disk.write(Guest.INTERRUPT_ACK, 3);
    space.write(claim, 4, DISK_SOURCE);
    assertThat(space.read(claim, 4)).isEqualTo(DISK_SOURCE);
    device.clear(Fault.STUCK_INTERRUPT);
    space.write(claim, 4, DISK_SOURCE);
    assertThat(space.read(claim, 4)).isZero();
  }

  @Test
  void anImageThatShrinksGivesErrorsAndNoHang() throws Exception {
    Files.write(bench.image, new byte[512]);
    assertThat(disk.start(0).request(0, 0, disk.buffer(1024))).isOne();
    assertThat(disk.request(0, 0, disk.buffer(512))).isZero();
  }

  @Test
  void theFaultCommandSwitchesAndListsFaults() throws Exception {
    assertThat(run("fault virtio@40012000 False_Id")).contains("disk0", "false-id");
    assertThat(device.faults()).containsExactly(Fault.FALSE_ID);
    assertThat(run("fault --json disk0"))
        .isEqualToIgnoringNewLines(
            """
            [{"name":"disk0","node":"virtio@40012000","status":0,"requests":0,"pending":0,\
            "flushes":0,"resets":0,"faults":["false-id"],"mistake":null}]\
            """);
    run("fault disk0 false-id off");
    assertThat(run("fault")).hasLineCount(6).doesNotContain("false-id");
    assertThatThrownBy(() -> run("fault disk9")).hasMessageContaining("it has entropy");
    assertThatThrownBy(() -> run("fault disk0 x")).hasMessageContaining("use stall");
    assertThatThrownBy(() -> run("qmp stop")).hasMessageContaining("needs a QEMU machine");
  }

  private String run(String line) throws Exception {
    ThreadIOImpl streams = new ThreadIOImpl();
    streams.start();
    CommandProcessorImpl gogo = new CommandProcessorImpl(streams);
    try {
      for (String name : List.of("fault", "qmp")) {
        gogo.addCommand(
            "machine", new MachineCommands(bench.operator).select("machine:" + name), name);
      }
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      gogo.createSession(InputStream.nullInputStream(), out, out).execute(line);
      return out.toString(StandardCharsets.UTF_8);
    } finally {
      gogo.stop();
      streams.stop();
    }
  }
}
