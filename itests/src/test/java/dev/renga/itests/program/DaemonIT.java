package dev.renga.itests.program;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** An instance in the background, and {@code ctl}. */
class DaemonIT extends ProgramCase {
  @Test
  void aSecondInstanceIsRefusedUntilPowerOffHasReturned() {
    Running first = renga.daemon();
    renga.commands("lb").saidOneLine(1, "pid " + first.pid());
    renga.ctl("power:off").succeeded();
    assertThat(renga.commands("echo mine").succeeded()).isEqualTo("mine\n");
    assertThat(first.awaitExit().succeeded()).isEmpty();
    renga.ctl("lb").saidOneLine(1, "no instance");
  }

  @Test
  void aClaimEndsWithTheProcessThatMadeIt() {
    Running daemon = renga.daemon();
    Running claim = renga.start("ctl", "driver:claim virtio@40012000/block").awaitOutput("claimed");
    assertThat(renga.ctl("devfs:ls").succeeded()).doesNotContain(DISK);
    claim.signal("KILL");
    Running.eventually("the disk", () -> renga.ctl("devfs:ls").succeeded().contains(DISK));

    Running held = renga.start("ctl", "driver:claim /null").awaitOutput("claimed");
    daemon.signal("HUP").awaitExit().succeeded();
    held.awaitExit().saidOneLine(1, "shutting down");
  }

  @Test
  void ctlReachesAHomeWhosePathIsTooLongForASocket() {
    Path home = folder.resolve("h".repeat(120));
    renga.with("RENGA_HOME", home.toString());
    Running daemon = renga.start("--daemon");
    daemon.await("the home", () -> home.resolve("format").toFile().exists());
    assertThat(renga.ctl("pwd").succeeded()).isEqualTo(folder + "\n");
  }
}
