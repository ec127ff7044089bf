package dev.renga.machine.qemu.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.Machine;
import dev.renga.roster.Rule;
import dev.renga.testkit.OutsideProgram;
import dev.renga.testkit.Rig;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Runs a machine in a JVM of its own, and ends that JVM rudely. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class NothingLeftBehindTest {
  @TempDir Path home;
  private Path temporary;
  private Process jvm;

  /** Boots, with its arguments as QEMU's, and reads a register in its last flush. */
  static final class Host {
    public static void main(String[] arguments) throws IOException {
      Map<String, String> properties = new HashMap<>(Map.of("renga.home", "."));
      for (int i = 0; i < arguments.length; i++) {
        properties.put("renga.machine.qemu-arg." + i, arguments[i]);
      }
      Rig rig = Rig.start();
      Runtime.getRuntime().addShutdownHook(new Thread(rig::close));
      rig.add(Rule.forDriver("qemu").where("bus", "root"), QemuRiscvDriver.with(properties));
      rig.add(
          Rule.forDriver("test").where("bus", "root"),
          context -> {
            AddressSpace space =
                context.require(Machine.class).hardware().orElseThrow().addressSpace();
            context.onFlush(() -> System.out.println("flushed " + space.read(0x1000_8008, 4)));
          });
      rig.settle();
      System.out.println(rig.node("test").state().name());
      System.in.read();
    }
  }

  @BeforeEach
  void makeTemporaryFolder() throws IOException {
    OutsideProgram.require("qemu-system-riscv64", "qemu-system-misc");
    temporary = Files.createDirectory(home.resolve("t, m:p"));
  }

  @AfterEach
  void endJvm() {
    if (jvm != null) {
      jvm.destroyForcibly();
    }
  }

  /** Starts the JVM as the leader of a process group, as a shell would. */
  private BufferedReader start(Path tmpdir, String... arguments) throws IOException {
    List<String> command = new ArrayList<>(List.of("setsid", "env", "--default-signal=INT"));
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Host.class.getName()));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command).directory(home.toFile());
    builder.environment().put("TMPDIR", tmpdir.toString());
    jvm = builder.redirectError(home.resolve("errors").toFile()).start();
    return jvm.inputReader();
  }

  private static boolean isQemu(ProcessHandle process) {
    return process.info().command().orElse("").endsWith("qemu-system-riscv64");
  }

  private void signalGroupAndAwaitAll(String signal) throws Exception {
    List<ProcessHandle> all = jvm.descendants().toList();
    assertThat(all).anyMatch(NothingLeftBehindTest::isQemu);
    Processes.signal(signal, -jvm.pid());
    Processes.await("their end", () -> all.stream().noneMatch(p -> Processes.isRunning(p.pid())));
    assertThat(temporary).isEmptyDirectory();
  }

  @Test
  void aRunningMachineHasNoFilesAndEndsWithAKilledJvm() throws Exception {
    assertThat(start(temporary).readLine()).isEqualTo("ATTACHED");
    assertThat(temporary).isEmptyDirectory();
    signalGroupAndAwaitAll("KILL");
  }

  @Test
  void aJvmKilledInTheMiddleOfBootingLeavesNeitherQemuNorItsPrivateFolder() throws Exception {
    start(temporary, "-chardev", "socket,id=never,path=never,server=on,wait=on");
    Processes.await("QEMU to wait", () -> Files.exists(home.resolve("never")));
    try (Stream<Path> folders = Files.list(temporary)) {
      assertThat(Files.getPosixFilePermissions(folders.findAny().orElseThrow()))
          .isEqualTo(PosixFilePermissions.fromString("rwx------"));
    }
    signalGroupAndAwaitAll("KILL");
  }

  @Test
  void aGuardThatIsDroppedBeforeQemuStartsRemovesItsFolder() throws Exception {
    Folder folder = new Folder(temporary.resolve("early"));
    try (Guard guard = Guard.start(folder, Path.of("touch"), List.of(temporary + "/ran"))) {
      guard.awaitFolder();
      Files.createFile(folder.ram());
    }
    assertThat(temporary).isEmptyDirectory();
  }

  @Test
  void qemuOutlastsCtrlCUntilTheLastFlushEvenWithALongTmpdir() throws Exception {
    temporary = Files.createDirectory(home.resolve("long".repeat(40)));
    BufferedReader output = start(temporary);
    assertThat(output.readLine()).isEqualTo("ATTACHED");
    signalGroupAndAwaitAll("INT");
    assertThat(output.readLine()).isEqualTo("flushed 2");
  }
}
