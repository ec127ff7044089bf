package dev.renga.itests.program;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.itests.fixture.Board;
import dev.renga.itests.fixture.CheckedLoad;
import dev.renga.itests.fixture.Embedded;
import dev.renga.itests.fixture.Jars;
import dev.renga.manager.NodeEvent;
import dev.renga.testkit.OutsideProgram;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.osgi.framework.Bundle;

/** Disks in the built distribution. */
class DisksIT extends ProgramCase {
  private static final int MIB = 1 << 20;

  @Test
  void anImageIsPartitionedByCommandsAndThenServesAsTheMachinesDisk() throws Exception {
    Path image = image("a.img", 8 * MIB);
    byte[] data = Arrays.copyOfRange(Files.readAllBytes(image), MIB, 3 * MIB);
    Outcome outcome =
        renga.commands(
            "disk:init a.img gpt mine --yes",
            "disk:create a.img --size 2M --name data",
            "disk:prepare a.img",
            "disk:move a.img:1 +1M",
            "disk:create a.img --type efi",
            "disk:commit a.img",
            "disk:delete a.img:2 --dry-run",
            "disk:list a.img --json",
            "disk:delete a.img:1");
    assertThat(outcome.saidOneLine(1, "--yes").out())
        .contains(
            "move partition 1 from 1 MiB to 2 MiB",
            "[destroys data]",
            "\"system\":\"gpt\"",
            "\"offset\":2097152,\"name\":\"data\"");
    assertThat(OutsideProgram.require("sgdisk", "gdisk").run("--verify", image.toString()))
        .contains("No problems found");

    Path disk = folder.resolve("a.img");
    try (Embedded booted =
            new Embedded(Board.SIM, folder, Map.of("renga.machine.disk.0", disk.toString()));
        CheckedLoad load = new CheckedLoad(booted.devfs(), "/dev/disk/virtio/0/1", data)) {
      assertThat(booted.bundle("mbr").getState()).isNotEqualTo(Bundle.ACTIVE);
      List<String> stack = List.of("virtio-block", "gpt", "virtio-mmio", "disk-drivers", "plic");
      for (int i = 0; i < 2 * stack.size(); i++) {
        load.awaitProgress();
        String driver = stack.get(i % stack.size());
        booted.bundle(driver).update(Jars.changed(driver, Map.of("Bundle-Version", "1.0." + i)));
      }
      load.awaitProgress();
      assertThat(booted.manager().events())
          .noneMatch(event -> event.kind() == NodeEvent.Kind.FAILED);
    }
    assertThat(
            Arrays.mismatch(Arrays.copyOfRange(Files.readAllBytes(image), 2 * MIB, 4 * MIB), data))
        .isEqualTo(-1);
  }

  @Test
  void commandsThatArePipedInAreNeverAskedAQuestion() throws Exception {
    image("a.img", 8 * MIB);
    Outcome outcome = renga.start().endInput("disk:init a.img gpt\necho next\n").awaitExit();
    assertThat(outcome.saidOneLine(1, "add --yes").out()).endsWith("\nnext\n");
  }
}
