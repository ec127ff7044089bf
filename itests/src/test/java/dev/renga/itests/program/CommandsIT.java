package dev.renga.itests.program;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.itests.fixture.Jars;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.junit.jupiter.api.Test;

/** Commands from {@code -c} and from standard input. */
class CommandsIT extends ProgramCase {
  private static final String ENTROPY = "/dev/random/virtio/0";

  @Test
  void binaryOutputIsExact() throws IOException {
    Path image = image("a.img", 1 << 16);
    Outcome outcome = renga.run("--disk", "a.img", "-c", "devfs:read " + DISK + " 0 64K --raw");
    outcome.succeeded();
    assertThat(outcome.bytes()).isEqualTo(Files.readAllBytes(image));
  }

  @Test
  void theFirstFailureEndsTheRun() {
    Outcome outcome = renga.commands("echo one | grep one", "stop 999", "echo two");
    assertThat(outcome.saidOneLine(1, "no bundle 999").out()).isEqualTo("one\n");
    assertThat(renga.home().resolve("renga.log")).content().contains("at dev.renga.session");
  }

  @Test
  void pipedCommandsGoOnAfterAFailureAndEndAtPowerOff() {
    Outcome outcome =
        renga.start().endInput("nonsense\necho two\npower:off\necho three\n").awaitExit();
    assertThat(outcome.saidOneLine(1, "nonsense").out()).endsWith("\ntwo\n");
  }

  @Test
  void whatTheUserInstallsAndUninstallsOutlastsARestart() throws IOException {
    Files.copy(Renga.DISTRIBUTION.resolve("extras/virtio-rng.jar"), folder.resolve("my rng.jar"));
    assertThat(
            renga
                .commands("install 'my rng.jar'", "uninstall dev.renga.zero", "devfs:ls")
                .succeeded())
        .startsWith("Bundle ID: ")
        .contains(ENTROPY);
    assertThat(
            renga.commands("devfs:ls", "echo then", "install renga:zero", "devfs:ls").succeeded())
        .containsSubsequence(ENTROPY, "then", "/dev/zero")
        .containsOnlyOnce("/dev/zero");
  }

  @Test
  void aDisabledDriverStaysOffAfterARestart() {
    renga.commands("driver:disable virtio-input").succeeded();
    assertThat(renga.commands("devfs:ls", "lb -s virtio-input").succeeded())
        .contains(DISK, "|Installed")
        .doesNotContain("/dev/input");
  }

  @Test
  void stopHoldsOffADriverThatIsIdle() {
    String out =
        renga
            .commands(
                "driver:disable zero",
                "stop dev.renga.zero",
                "driver:enable zero",
                "devfs:ls",
                "echo then",
                "start dev.renga.zero",
                "devfs:ls")
            .succeeded();
    assertThat(out).containsSubsequence("then", "/dev/zero").containsOnlyOnce("/dev/zero");
  }

  @Test
  void anUpdateThatIsRolledBackFailsInOnePlainLine() throws IOException {
    Map<String, String> headers = Map.of("Import-Package", "dev.renga.driver;version=\"[9,10)\"");
    Files.copy(Jars.changed("zero", headers), folder.resolve("zero.jar"));
    String update = "update dev.renga.zero zero.jar";
    String[] words = {"rolled back", "needs package dev.renga.driver [9.0,10)"};
    Outcome outcome = renga.commands(update, "echo went on");
    assertThat(outcome.status()).isOne();
    assertThat(outcome.out()).isEmpty();
    assertThat(outcome.err()).containsOnlyOnce("rolled back").doesNotContain("osgi.wiring");

    renga.daemon();
    renga.ctl(update).saidOneLine(1, words);
    assertThat(renga.ctl("update dev.renga.zero; devfs:ls").succeeded()).contains("/dev/zero");
  }

  @Test
  void aFileThatIsNoJarIsOneLineByEveryWayIn() throws IOException {
    Files.writeString(folder.resolve("notes.jar"), "no jar");
    Running daemon = renga.daemon();
    renga.ctl("install notes.jar").saidOneLine(1, "notes.jar", "not a jar");
    renga.ctl("update dev.renga.null notes.jar").saidOneLine(1, "notes.jar", "not a jar");
    Files.move(folder.resolve("notes.jar"), renga.home().resolve("drivers/notes.jar"));
    daemon.awaitErrorLine("notes.jar");
    assertThat(renga.ctl("devfs:ls").succeeded()).contains("/dev/null");
    daemon.signal("TERM").awaitExit().saidOneLine(0, "notes.jar");
  }

  @Test
  void aBadClauseIsOneLineAndSpoilsNoOther() throws IOException {
    Manifest manifest = new Manifest();
    Attributes main = manifest.getMainAttributes();
    main.putValue("Manifest-Version", "1.0");
    main.putValue("Bundle-ManifestVersion", "2");
    main.putValue("Bundle-SymbolicName", "org.example.pair");
    main.putValue(
        "Provide-Capability",
        "renga.driver;driver=broken;bus=pci;score=high,renga.driver;driver=sound;bus=pci");
    new JarOutputStream(Files.newOutputStream(folder.resolve("pair.jar")), manifest).close();

    Outcome outcome = renga.commands("install pair.jar", "driver:list --json");
    assertThat(outcome.saidOneLine(0, "org.example.pair", "score").out()).contains("\"sound\"");
  }
}
