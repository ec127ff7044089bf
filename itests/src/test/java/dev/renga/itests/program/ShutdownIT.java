package dev.renga.itests.program;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.itests.fixture.Jars;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Signals to Renga and to its QEMU. */
class ShutdownIT extends ProgramCase {
  private static final String WRITE = "devfs:write " + DISK + " --offset 1000 acknowledged";

  @ParameterizedTest
  @ValueSource(strings = {"sim", QEMU})
  void sigtermEndsADaemonInOrder(String machine) throws IOException {
    byte[] expected = written(image("a.img", 1 << 16));
    Running daemon = renga.daemon("--machine", available(machine), "--disk", "a.img");
    renga.ctl(WRITE).succeeded();
    List<ProcessHandle> children = daemon.descendants();
    daemon.signal("TERM").awaitExit().succeeded();
    assertThat(folder.resolve("a.img")).hasBinaryContent(expected);
    assertThat(children).noneMatch(ShutdownIT::runs);
  }

  /** Had the signal reached QEMU too, the manager would have reported its loss in a second line. */
  @ParameterizedTest
  @ValueSource(strings = {"sim", QEMU})
  void ctrlCInterruptsTheCommandAndEndsInOrder(String machine) throws IOException {
    byte[] expected = written(image("a.img", 1 << 16));
    String[] arguments = {
      "--machine", available(machine), "--disk", "a.img", "-c", WRITE, "-c", "driver:claim /null"
    };
    Running run = renga.start(arguments).awaitOutput("claimed");
    run.pressCtrlC().awaitExit().saidOneLine(1, "shutting down");
    assertThat(folder.resolve("a.img")).hasBinaryContent(expected);
  }

  @Test
  void aFlushThatFailsIsOneLineAndStatus1() throws IOException {
    Files.copy(Jars.scripted("full", "1", "bus=root", "cannot flush"), folder.resolve("full.jar"));
    String[] words = {"may have been lost", "/full", "the disk is full"};
    renga.commands("install full.jar").saidOneLine(1, words);

    Running daemon = renga.daemon();
    renga.ctl("power:off").saidOneLine(1, words);
    daemon.awaitExit().saidOneLine(1, words);
  }

  @Test
  void sigkillLeavesNoQemuNoFilesAndAUsableHome() {
    Running daemon = renga.daemon("--machine", available(QEMU));
    List<ProcessHandle> children = daemon.descendants();
    Path files = folderOf(qemuOf(daemon));
    daemon.signal("KILL").awaitExit();
    Running.eventually("QEMU to go", () -> children.stream().noneMatch(ShutdownIT::runs));
    assertThat(files).doesNotExist();
    assertThat(renga.temporaryFolder()).isEmptyDirectory();

    renga.ctl("lb").saidOneLine(1, "no instance");
    renga.daemon();
    assertThat(renga.ctl("devfs:ls").succeeded()).contains(DISK);
  }

  @Test
  void qemuDyingIsOneLineAndTheRestRuns() {
    Running daemon = renga.daemon("--machine", available(QEMU));
    qemuOf(daemon).destroyForcibly();
    daemon.awaitErrorLine("QEMU");
    assertThat(renga.ctl("devfs:ls").succeeded()).contains("/dev/null");
    daemon.signal("TERM").awaitExit().saidOneLine(0, "QEMU", "signal 9");
  }

  /** What the image must hold after {@link #WRITE}. */
  private static byte[] written(Path image) throws IOException {
    byte[] bytes = Files.readAllBytes(image);
    byte[] text = "acknowledged".getBytes(UTF_8);
    System.arraycopy(text, 0, bytes, 1000, text.length);
    return bytes;
  }

  private static ProcessHandle qemuOf(Running daemon) {
    return daemon.descendants().stream()
        .filter(child -> child.info().command().orElse("").endsWith("qemu-system-riscv64"))
        .findAny()
        .orElseThrow();
  }

  private static Path folderOf(ProcessHandle qemu) {
    Matcher memory = Pattern.compile("mem-path=([^, ]+)").matcher(qemu.info().commandLine().get());
    assertThat(memory.find()).as("QEMU has a memory file").isTrue();
    return Path.of(memory.group(1)).getParent();
  }

  /** An orphan that nobody has reaped still counts as alive, but it has no program any more. */
  private static boolean runs(ProcessHandle process) {
    return process.isAlive() && process.info().command().isPresent();
  }
}
