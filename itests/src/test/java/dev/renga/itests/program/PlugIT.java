package dev.renga.itests.program;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.security.MessageDigest;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

/** {@code dev:plug} and its kin, as they are typed. */
class PlugIT extends ProgramCase {
  private static final String PLUGGED = "/dev/disk/virtio/1/raw";

  @Test
  void aDiskAndAnotherDeviceComeAndGo() throws Exception {
    byte[] bytes = Files.readAllBytes(image("a,b=c.img", 1 << 16));
    String sum = HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
    Outcome outcome =
        renga.run(
            "--machine=" + available(QEMU),
            "--qemu-arg=-device",
            "--qemu-arg=pcie-root-port,id=mine",
            "-c",
            "dev:plug 'a,b=c.img'",
            "-c",
            "devfs:sum " + PLUGGED,
            "-c",
            "dev:plug --device virtio-keyboard-pci,id=keys,serial=a,,b --port renga-port2",
            "-c",
            "dev:slots",
            "-c",
            "dev:unplug input/keyboard/1 --surprise",
            "-c",
            "dev:unplug 'a,b=c.img'",
            "-c",
            "dev:slots --json",
            "-c",
            "dev:unplug " + DISK);
    outcome.saidOneLine(1, DISK + " is in no hot-plug slot");
    assertThat(outcome.out())
        .containsSubsequence("plugged in plug1 at mine", PLUGGED, sum, "keys at renga-port2")
        .containsPattern("mine +00:01.0 +plug1 +" + PLUGGED + " .*/a,b=c.img")
        .containsPattern("renga-port2 +00:1f.2 +keys +/dev/input/keyboard/1");
    assertThat(outcome.out().substring(outcome.out().indexOf("[{")))
        .contains("\"port\":\"mine\"")
        .doesNotContain("/dev/", "plug1", "keys");
  }
}
