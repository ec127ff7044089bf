package dev.renga.itests.program;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.itests.fixture.Jars;
import dev.renga.testkit.OutsideProgram;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** {@code driver:info} and {@code driver:set-info}, beside setfattr, getfattr and jarsigner. */
class AddOnInfoIT extends ProgramCase {
  @Test
  void aSignedJarGetsAnotherDeviceThroughItsAttributesAndStaysSigned() throws Exception {
    Path jar = Files.createDirectories(renga.home().resolve("drivers")).resolve("card.jar");
    Files.copy(Jars.scripted("card", "1", "bus=virtio;device-id=77", "plain"), jar);
    String store = "-keystore " + folder.resolve("keys") + " -storepass secret ";
    OutsideProgram signer = OutsideProgram.require("jarsigner", "default-jdk-headless");
    OutsideProgram.require("keytool", "default-jdk-headless")
        .run((store + "-genkeypair -alias me -dname CN=me -keyalg EC").split(" "));
    signer.run((store + jar + " me").split(" "));
    renga.daemon();

    String set = "driver:set-info " + jar + " --add-rule device-id=4 --version '1.2 beta 3'";
    renga.ctl(set).saidOneLine(1, "it is signed", "attributes alone");
    assertThat(renga.ctl(set + " --to attributes; driver:info card --device entropy").succeeded())
        .containsPattern("nodes +/.*entropy")
        .containsPattern("supports +yes")
        .contains("1.2.0 beta 3");
    assertThat(signer.run("-verify", jar.toString())).contains("jar verified");
    assertThat(
            OutsideProgram.require("getfattr", "attr")
                .run("--only-values", "-n", "user.renga.rules", jar.toString()))
        .endsWith("\nrenga.driver;driver=card;device-id=4;bus=virtio");

    OutsideProgram setfattr = OutsideProgram.require("setfattr", "attr");
    setfattr.run("-n", "user.renga.rules", "-v", "driver=card; bus=virtio; score=200", "" + jar);
    setfattr.run("-n", "user.renga.flags", "-v", "single", jar.toString());
    assertThat(renga.ctl("dev:settle; dev:why block").succeeded())
        .contains("one node only for the bundle test.card 1.0.0, and /", "comes first");
    assertThat(renga.ctl("driver:info " + jar + " --device entropy --json").succeeded())
        .contains("\"supports\":false", "\"isSupported\":true", "\"attach\":\"single\"");

    Path loose = folder.resolve("loose.jar");
    Files.copy(Jars.scripted("loose", "1", "bus=virtio;device-id=78", "plain"), loose);
    String change = "driver:set-info " + loose + " --rules 'bus=virtio; score=300' --flags single";
    assertThat(renga.ctl(change + " --to attributes; driver:plan " + loose).succeeded())
        .containsOnlyOnce("-> loose")
        .contains("takes one node only", "not for install or update");
    for (String command :
        List.of("install " + loose, "update test.loose", "update test.loose " + loose)) {
      renga.ctl(command).saidOneLine(0, "the attributes of " + loose + " are left out");
    }
    renga.ctl(change + "; update test.loose").succeeded();
  }
}
