package dev.renga.itests.program;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.testkit.OutsideProgram;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Booting each machine, and what a boot says when it cannot. */
class BootIT extends ProgramCase {
  @Test
  void printsTheTreeAndEndsWithItsInput() {
    assertThat(renga.run().succeeded())
        .containsPattern("plic@40100000.*plic")
        .containsPattern("virtio-block.*" + DISK);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sim", QEMU})
  void readsTheSameHashAsTheJdk(String machine) throws Exception {
    Path image = image("a, b.img", 3 << 20);
    byte[] hash = MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(image));
    Outcome outcome =
        renga.run("--machine", available(machine), "--disk", "a, b.img", "-c", "devfs:sum " + DISK);
    assertThat(outcome.succeeded()).isEqualTo(HexFormat.of().formatHex(hash) + "\n");
  }

  @Test
  void aReadOnlyDiskKeepsItsPlaceAndRefusesWrites() throws Exception {
    image("a.img", 8192);
    Path second = image("b.img", 8192);
    byte[] before = Files.readAllBytes(second);
    String write = "devfs:write /dev/disk/virtio/1/raw text";
    renga
        .run("--disk-4k", "a.img", "--disk-read-only", "b.img", "-c", write)
        .saidOneLine(1, "read-only");
    assertThat(second).hasBinaryContent(before);
  }

  @Test
  void aMissingDiskIsOneLineAndTheRestRuns() {
    Outcome outcome = renga.run("--disk", "gone.img", "-c", "devfs:ls");
    outcome.saidOneLine(1, folder.resolve("gone.img").toString());
    assertThat(outcome.out()).contains("/dev/input/keyboard/0");
  }

  @Test
  void aMissingQemuIsOneLineThatNamesItsPackage() throws Exception {
    Path path = Files.createDirectory(folder.resolve("path"));
    for (String tool : new String[] {"setsid", "env"}) {
      Files.createSymbolicLink(
          path.resolve(tool), OutsideProgram.require(tool, "coreutils").path());
    }
    Outcome outcome = renga.with("PATH", path.toString()).run("--machine", QEMU, "-c", "echo ran");
    assertThat(outcome.saidOneLine(1, "qemu-system-misc").out()).isEmpty();
  }

  @Test
  void showsABoardAndNamesTheOffsetInADamagedOne() throws Exception {
    Path source = folder.resolve("board.dts");
    Path board = folder.resolve("board.dtb");
    Files.writeString(source, "/dts-v1/; / { gadget { compatible = \"virtio,mmio\"; }; };");
    OutsideProgram.require("dtc", "device-tree-compiler")
        .run("-o", board.toString(), source.toString());
    assertThat(renga.run("--dtb", "board.dtb", "-c", "dev:info gadget").succeeded())
        .contains("described", "virtio-mmio");

    byte[] bytes = Files.readAllBytes(board);
    Arrays.fill(bytes, 64, 68, (byte) 0x77);
    Files.write(board, bytes);
    Outcome damaged = renga.run("--dtb", "board.dtb", "-c", "dev:list");
    assertThat(damaged.saidOneLine(1, "offset").out()).isEmpty();
  }

  @Test
  void wrongUsageIsOneLineAndTouchesNothing() {
    renga.run("--machine", "vax").saidOneLine(2, "vax");
    renga.run("ctl").saidOneLine(2, "command");
    assertThat(renga.run("--help").succeeded()).contains("--disk FILE");
    assertThat(renga.run("--version").succeeded()).matches("renga \\d+\\.\\d+\\.\\d+.*\n");
    assertThat(renga.home()).doesNotExist();
  }

  @Test
  void theArchiveRunsThroughALinkFromAPathWithSpacesOnAnOldHome() throws Exception {
    renga.commands("driver:disable zero").succeeded();
    Path elsewhere = Files.createDirectory(folder.resolve("some where"));
    Path archive;
    try (Stream<Path> built = Files.list(Renga.DISTRIBUTION.getParent())) {
      archive = built.filter(file -> file.toString().endsWith(".tar.gz")).findAny().orElseThrow();
    }
    OutsideProgram.require("tar", "tar")
        .run("-xf", archive.toString(), "-C", elsewhere.toString(), "--strip-components=1");
    Path link = Files.createSymbolicLink(folder.resolve("link"), Path.of("some where/bin/renga"));

    assertThat(renga.using(link).commands("update dev.renga.null", "devfs:ls").succeeded())
        .contains("/dev/null")
        .doesNotContain("/dev/zero");
  }
}
