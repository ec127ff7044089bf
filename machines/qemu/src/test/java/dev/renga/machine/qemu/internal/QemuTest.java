package dev.renga.machine.qemu.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.Machine;
import dev.renga.machine.QemuOperator;
import dev.renga.machine.support.Disks;
import dev.renga.machine.support.Settings;
import dev.renga.manager.NodeState;
import dev.renga.roster.Rule;
import dev.renga.testkit.OutsideProgram;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class QemuTest {
  private static final long FIRST_SLOT = 0x1000_8000;
  private static final long MAGIC = 0x7472_6976;

  @TempDir Path folder;
  private final Rig rig = Rig.start("qemu-riscv");
  private final Map<String, String> properties = new HashMap<>();
  private volatile Machine machine;
  private volatile AddressSpace space;
  private volatile QemuOperator operator;

  @BeforeEach
  void needQemu() {
    OutsideProgram.require("qemu-system-riscv64", "qemu-system-misc");
    properties.put("renga.home", folder.toString());
  }

  @AfterEach
  void shutDownAndLeaveNoProcess() {
    rig.close();
    assertThat(ProcessHandle.current().descendants()).isEmpty();
  }

  private void boot(String... arguments) {
    for (int i = 0; i < arguments.length; i++) {
      properties.put("renga.machine.qemu-arg." + i, arguments[i]);
    }
    rig.add(Rule.forDriver("qemu-riscv").where("bus", "root"), QemuRiscvDriver.with(properties));
    rig.add(
        Rule.forDriver("test").where("bus", "root"),
        context -> {
          machine = context.require(Machine.class);
          space = machine.hardware().orElseThrow().addressSpace();
          operator = context.require(QemuOperator.class);
        });
    rig.settle();
  }

  private String failure() throws Exception {
    Processes.await("failure", () -> rig.node("qemu-riscv").state() == NodeState.FAILED);
    rig.settle();
    String reason = rig.node("qemu-riscv").reason().orElseThrow();
    assertThat(reason).hasLineCount(1);
    return reason;
  }

  @Test
  void disksComeInTheOrderOfTheTreeWhateverTheyAreCalled() throws Exception {
    List<String> names = List.of("a,readonly=on", "null-co:b c", "-d", "json:{}", "'$x\" ,,");
    for (int i = 0; i < names.size(); i++) {
      Path file = Files.write(folder.resolve(names.get(i)), new byte[512 * (i + 1)]);
      properties.put("renga.machine.disk." + i, file.toString());
    }
    boot();
    Path tree = Files.write(folder.resolve("tree"), machine.deviceTree());
    String nodes =
        OutsideProgram.require("fdtget", "device-tree-compiler").run("-l", "" + tree, "/soc");
    List<Long> sectorsOrId = new ArrayList<>();
    for (String node : nodes.lines().filter(name -> name.startsWith("virtio")).toList()) {
      long base = Long.parseLong(node.split("@")[1], 16);
      long id = space.read(base + 8, 4);
      sectorsOrId.add(id == 2 ? space.read(base + 0x100, 4) : -id);
    }
    assertThat(sectorsOrId).containsExactly(1L, 2L, 3L, 4L, 5L, -4L, -18L, -18L);
  }

  @Test
  void theUsersOwnDevicesAndMonitorAreAdded() throws Exception {
    Path monitor = folder.resolve("m");
    boot(
        "-drive", "if=none,id=disk0,driver=null-co,size=4096",
        "-device", "virtio-blk-device,drive=disk0",
        "-qmp", "unix:" + monitor + ",server=on,wait=off");
    assertThat(space.read(FIRST_SLOT + 4, 4)).as("the default transport is legacy").isOne();
    assertThat(space.read(FIRST_SLOT - 0x4000 + 0x100, 4)).isEqualTo(8);
    assertThat(monitor).exists();
  }

  @ParameterizedTest
  @CsvSource(
      quoteCharacter = '`',
      value = {
        "qemu.program, no-such-qemu, is not on the PATH: install the Debian package qemu-system-misc",
        "qemu.time-limit, soon, time-limit is 'soon'",
        "disk.5, sixth.img, `6 disks were given, but this machine has slots for 5`",
        "qemu-arg.0, -daemonize, would outlive Renga",
        "qemu-arg.0, -nonsense, QEMU did not start: qemu-system-riscv64: -nonsense: invalid option",
        "qemu.program, false, QEMU did not start: exit status 1"
      })
  void aMachineThatCannotBootSaysWhy(String key, String value, String words) throws Exception {
    properties.put("renga.machine." + key, value);
    boot();
    assertThat(failure()).contains(words);
  }

  @Test
  void anErrorThatComesAfterQemuHasConnectedIsGivenInItsOwnWords() throws Exception {
    boot("-device", "no-such-device");
    assertThat(failure()).contains("did not start", "'no-such-device' is not a valid device model");
  }

  @Test
  void whenQemuDiesWaitingAccessesFailAndARestartBootsItAgain() throws Exception {
    boot();
    AddressSpace old = space;
    Processes.freeze(operator.pid());
    List<FutureTask<Object>> waiting =
        List.of(
            new FutureTask<>(() -> old.read(FIRST_SLOT, 4)),
            new FutureTask<>(() -> old.read(FIRST_SLOT, 4)),
            new FutureTask<>(() -> operator.qmp("{\"execute\":\"query-status\"}")));
    waiting.forEach(task -> new Thread(task).start());
    Processes.signal("KILL", operator.pid());
    for (FutureTask<Object> task : waiting) {
      assertThatThrownBy(() -> task.get(1, TimeUnit.MINUTES))
          .hasCauseInstanceOf(DeviceGoneException.class);
    }
    assertThat(failure())
        .endsWith("QEMU has stopped: killed by signal 9; 'dev:restart /qemu-riscv' boots it again");
    rig.manager().restart("/qemu-riscv");
    rig.settle();
    assertThat(space.read(FIRST_SLOT, 4)).isEqualTo(MAGIC);
    assertThatThrownBy(() -> old.read(FIRST_SLOT, 4)).isInstanceOf(DeviceGoneException.class);
  }

  @Test
  void aFrozenQemuIsFoundOutAndKilledThoughNobodyAsksItAnything() throws Exception {
    properties.put("renga.machine.qemu.time-limit", "1");
    boot();
    Processes.freeze(operator.pid());
    assertThat(failure()).contains("no answer for 1 s", "dev:restart");
    assertThat(ProcessHandle.of(operator.pid())).isEmpty();
  }

  @Test
  void qemuEndsWithTheMachineEvenIfItsGuardWasKilled() throws Exception {
    boot();
    long pid = operator.pid();
    ProcessHandle.of(pid).orElseThrow().parent().orElseThrow().destroyForcibly();
    rig.manager().shutDown();
    Processes.await("QEMU's end", () -> !Processes.isRunning(pid));
  }

  @Test
  void threadsThatKeepBeingInterruptedAllGetTheirOwnAnswers() throws Exception {
    boot();
    List<Thread> threads = new ArrayList<>();
    List<FutureTask<Object>> tasks = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      long address = 0x8100_0000L + 8 * i;
      Callable<Object> work =
          () -> {
            for (long value = -address; value < 300 - address; value++) {
              space.write(address, 8, value);
              assertThat(space.read(address, 8)).isEqualTo(value);
            }
            return null;
          };
      tasks.add(new FutureTask<>(work));
      threads.add(new Thread(tasks.get(i)));
    }
    threads.forEach(Thread::start);
    Processes.await(
        "the threads",
        () -> {
          threads.forEach(Thread::interrupt);
          return tasks.stream().allMatch(FutureTask::isDone);
        });
    for (FutureTask<Object> task : tasks) {
      task.get();
    }
  }

  @Test
  void qmpOutlastsEventsErrorsLongRepliesAndBadCommands() throws Exception {
    boot();
    assertThat(operator.qmp("{\"execute\":\"stop\"}")).isEqualTo("{}");
    assertThat(operator.qmp("{\"execute\":\"query-qmp-schema\"}")).hasSizeGreaterThan(100_000);
    assertThatThrownBy(() -> operator.qmp("{\"execute\":\"nonsense\"}"))
        .isExactlyInstanceOf(IOException.class)
        .hasMessageContaining("nonsense has not been found");
    for (String bad : List.of("", "{", "[]", "7", "{}{}", "{'a':1}", "[".repeat(50_000))) {
      assertThatIllegalArgumentException().as(bad).isThrownBy(() -> operator.qmp(bad));
    }
    for (String odd : List.of("\\u0000", "\\ud800", "\\uffff", "%s \u00e9")) {
      assertThatThrownBy(() -> operator.qmp("{\"execute\":\"" + odd + "\",\"a\":[1,2]}"))
          .isExactlyInstanceOf(IOException.class);
    }
    assertThat(operator.qmp("{\"execute\":\"query-status\"}")).contains("\"paused\"");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aDiskThatQemuWritesIsSeenToBeLocked(boolean readOnly) {
    boot();
    properties.put("renga.machine.disk.0.read-only", String.valueOf(readOnly));
    rig.add(
        Rule.forDriver("second").where("bus", "root"),
        context -> Disks.open(new Settings(properties), 1, context));
    rig.settle();
    assertThat(rig.node("second").reason().orElseThrow()).contains("disk.img", "locked");
  }
}
