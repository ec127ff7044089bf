package dev.renga.itests.program;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.itests.fixture.Jars;
import dev.renga.testkit.OutsideProgram;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code --boot-volume}, on images from mkfs.xfs, xfs_db and sgdisk. */
class BootVolumeIT extends ProgramCase {
  private static final String LIST = "driver:list";
  private static final Path RNG = Jars.file("extras/virtio-rng.jar");

  /** A bare XFS with these files in its {@code /drivers}. */
  private Path volume(String name, String label, Map<String, Path> drivers) throws Exception {
    StringBuilder proto = new StringBuilder("none\n0 0\nd--755 0 0\ndrivers d--755 0 0\n");
    drivers.forEach((file, source) -> proto.append(file + " ---644 0 0 " + source + "\n"));
    Path list = Files.writeString(folder.resolve(name + ".proto"), proto + "$\n$\n");
    Path image = folder.resolve(name);
    OutsideProgram.require("mkfs.xfs", "xfsprogs")
        .run("-q", "-L", label, "-p", list.toString(), "-d", "file,size=300m,name=" + image);
    return image;
  }

  private Path partitioned(Path volume) throws Exception {
    Path image = folder.resolve("system.img");
    OutsideProgram.require("truncate", "coreutils").run("-s", "302M", image.toString());
    OutsideProgram.require("sgdisk", "gdisk").run("-n", "1:2048:+300M", image.toString());
    OutsideProgram.require("dd", "coreutils")
        .run("if=" + volume, "of=" + image, "bs=1M", "seek=1", "conv=notrunc,sparse");
    return image;
  }

  private Path jar(String name, InputStream content) throws IOException {
    return Files.write(folder.resolve(name), content.readAllBytes());
  }

  private Outcome boot(String machine, String label, List<Path> disks, String... commands) {
    List<String> words = new ArrayList<>(List.of("--machine", machine, "--boot-volume", label));
    disks.forEach(disk -> words.addAll(List.of("--disk", disk.toString())));
    Stream.of(commands).forEach(command -> words.addAll(List.of("-c", command)));
    return renga.run(words.toArray(String[]::new));
  }

  @ParameterizedTest
  @ValueSource(strings = {"sim", QEMU})
  void driversOnAPartitionAttachAndOneMayReplaceTheDiskDriverBeneathIt(String machine)
      throws Exception {
    Path block = jar("block.jar", Jars.changed("virtio-block", Map.of("Bundle-Version", "9")));
    Path idle = jar("idle.jar", Jars.scripted("idle", "1", "bus=nowhere", "plain"));
    Path image =
        partitioned(
            volume("xfs", "system", Map.of("rng.jar", RNG, "block.jar", block, "idle.jar", idle)));

    String out =
        boot(available(machine), "system", List.of(image), LIST, "fs:ls system/drivers", "lb -s")
            .succeeded();
    assertThat(out)
        .containsPattern("virtio-rng .* ACTIVE +/")
        .containsPattern("virtio-block +9.0.0 .* ACTIVE +/")
        .contains("idle.jar")
        .doesNotContain("test.idle");
  }

  @Test
  void codeComesOnlyFromTheOneVolumeThatThisBootNames() throws Exception {
    Path system = volume("a.img", "system", Map.of("rng.jar", RNG));
    Path other = volume("b.img", "other", Map.of());
    Path twin = volume("c.img", "system", Map.of());

    assertThat(boot("sim", "system", List.of(other, system), LIST).succeeded()).contains("-rng");
    assertThat(boot("sim", "other", List.of(other, system), "lb -s").succeeded())
        .doesNotContain("-rng");
    boot("sim", "system", List.of(system, twin), LIST)
        .saidOneLine(1, "/dev/disk/virtio/0/raw and /dev/disk/virtio/1/raw have that label");
    boot("sim", "System", List.of(system), LIST)
        .saidOneLine(1, "'System': no file system has that label (found 'system')");

    Path late = volume("d.img", "other", Map.of("rng.jar", RNG));
    assertThat(boot("sim", "other", List.of(other), "disk:register " + late, LIST).succeeded())
        .doesNotContain("-rng");
  }

  @Test
  void attributesOnTheVolumeCountAndNothingOutlastsTheBoot() throws Exception {
    Path card = jar("card.jar", Jars.scripted("card", "1", "bus=nowhere", "plain"));
    Path zero = Jars.file("bundles/drivers/zero.jar");
    Path image = volume("a.img", "system", Map.of("card.jar", card, "zero.jar", zero));
    setAttribute(image, "card.jar", "renga.rules", "driver=card;bus=virtio;device-id=4");
    setAttribute(image, "zero.jar", "renga.flags", "stay-started");
    Files.createDirectories(renga.home().resolve("etc"));
    Path pin = renga.home().resolve("etc/renga.roster.rule-pin.cfg");
    Files.writeString(pin, "match.bus = elsewhere\ndriver = card\n");

    assertThat(boot("sim", "system", List.of(image), LIST).succeeded())
        .containsPattern("card .* ACTIVE +/.*entropy")
        .containsPattern("zero +\\S+attributes .* ACTIVE +/zero");
    Files.delete(pin);
    assertThat(renga.run("--disk", image.toString(), "-c", "lb -s").succeeded())
        .doesNotContain("test.card", "attributes");
  }

  /** xfs_db gives a new attribute only the letter v, so the text is then put in its place. */
  private static void setAttribute(Path image, String file, String name, String value)
      throws Exception {
    OutsideProgram db = OutsideProgram.require("xfs_db", "xfsprogs");
    String path = "path /drivers/" + file;
    db.run("-x", "-c", path, "-c", "attr_set -v " + value.length() + " " + name, image.toString());
    String write = "write a.sfattr.list[0].value \"" + value + "\"";
    db.run("-x", "-c", path, "-c", write, image.toString());
  }
}
