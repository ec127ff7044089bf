package dev.renga.itests.program;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.testkit.OutsideProgram;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The {@code fs:} and {@code cache:} commands on volumes from mkfs.xfs. */
class XfsIT extends ProgramCase {
  private static final int SIZE = 12 << 20;

  /** Each character of the entries is one byte. */
  private Path volume(String name, String options, String entries) throws Exception {
    OutsideProgram mkfs = OutsideProgram.require("mkfs.xfs", "xfsprogs");
    Path prototype =
        Files.writeString(
            folder.resolve("prototype"), "none\n0 0\nd--755 0 0\n" + entries + "$\n", ISO_8859_1);
    Path image = folder.resolve(name);
    mkfs.run(
        "-q",
        "-L",
        "system",
        "-m",
        options,
        "-p",
        prototype.toString(),
        "-d",
        "file,size=300m,name=" + image);
    return image;
  }

  private static String edit(Path image, String... commands) throws Exception {
    Stream<String> flags = Stream.of(commands).flatMap(command -> Stream.of("-c", command));
    return OutsideProgram.require("xfs_db", "xfsprogs")
        .run(Stream.concat(flags, Stream.of("-x", image.toString())).toArray(String[]::new));
  }

  /** A disk whose first partition is the volume. */
  private Path partitioned(Path volume) throws Exception {
    Path disk = folder.resolve("disk.img");
    OutsideProgram.require("dd", "coreutils")
        .run("if=" + volume, "of=" + disk, "bs=1M", "seek=1", "conv=sparse");
    OutsideProgram.require("truncate", "coreutils").run("-s", "302M", disk.toString());
    OutsideProgram.require("sgdisk", "gdisk").run("-n", "1:2048:+300M", disk.toString());
    return disk;
  }

  @Test
  void aMountedPartitionIsReadThroughTheCacheAndThroughUpdates() throws Exception {
    Path data = image("data", SIZE);
    String sum =
        HexFormat.of()
            .formatHex(MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(data)));
    Path volume =
        volume("xfs.img", "crc=1", "data ---640 7 8 " + data + "\nlink l--777 0 0 data\n");
    edit(volume, "path /data", "attr_set -v 3 note");
    Running daemon = renga.daemon("--disk", partitioned(volume).toString());
    assertThat(renga.ctl("disk:list --json").succeeded())
        .contains("\"contentType\":\"xfs\",\"contentName\":\"system\"");
    assertThat(
            renga
                .ctl(
                    "fs:mount virtio/0/1 sys; fs:ls sys --json; fs:stat sys/data --json; fs:attrs sys/data --json; fs:sum sys/link")
                .succeeded())
        .contains(
            "{\"name\":\"data\",\"type\":\"file\",\"size\":" + SIZE + "}",
            "\"mode\":\"0640\",\"links\":1,\"uid\":7,\"gid\":8",
            "{\"name\":\"user.note\",\"size\":3,\"text\":\"vvv\",\"hex\":\"767676\"}",
            sum);

    assertThat(renga.ctl("cache:list --json").succeeded())
        .containsPattern(
            "\"blockSize\":4096,\"blocks\":30[0-9][0-9],\"dirty\":0,\"held\":0,.*\"name\":\"xfs system\"");
    assertThat(
            renga
                .ctl("cache:blocks")
                .succeeded()
                .lines()
                .filter(line -> line.endsWith("clean"))
                .count())
        .isGreaterThan(SIZE / 4096);
    assertThat(renga.ctl("cache:trim; cache:list --json").succeeded())
        .contains("\"blocks\":0,", "\"bytes\":0,");

    Running sums =
        renga.start("ctl", "cache:trim; fs:sum sys/data;".repeat(12)).endInput("").awaitOutput(sum);
    renga
        .ctl(
            "update dev.renga.virtio-block; dev:settle; update dev.renga.xfs; dev:settle;"
                .repeat(3))
        .succeeded();
    assertThat(sums.awaitExit().succeeded().lines()).hasSize(12).containsOnly(sum);
    assertThat(Arrays.mismatch(renga.ctl("fs:cat sys/data").bytes(), Files.readAllBytes(data)))
        .isEqualTo(-1);

    renga.ctl("fs:cat sys/absent").saidOneLine(1, "sys", "/absent", "no such file");
    renga.ctl("disk:label virtio/0/1 other").saidOneLine(1, "mounted");
    assertThat(
            renga
                .ctl(
                    "fs:unmount sys; disk:label virtio/0/1 other; disk:list --json; cache:list --json")
                .succeeded())
        .contains("\"contentName\":\"other\"")
        .endsWith("[\n]\n");
    daemon.signal("TERM").awaitExit().succeeded();
  }

  @Test
  void getCopiesFromAnImageFileAndWritesNothingOutsideItsDestination() throws Exception {
    Path outside = Files.createDirectory(folder.resolve("outside"));
    Path text = Files.writeString(folder.resolve("text"), "text");
    String file = " ---640 0 0 " + text + "\n";
    Path image =
        volume(
            "v4.img",
            "crc=0",
            String.join(
                "",
                "good d--750 0 0\n\351\033[2J" + file + "sparse" + file + "up l--777 0 0 ../x\n$\n",
                "twice d--755 0 0\naa l--777 0 0 "
                    + outside
                    + "\nab d--755 0 0\nplanted"
                    + file
                    + "$\n$\n",
                "odd d--755 0 0\npipe p--644 0 0\n$\n",
                "slash d--755 0 0\nxxxplanted" + file + "$\n"));
    edit(
        image,
        "path /good/sparse",
        "write core.size " + (1L << 40),
        "path /twice",
        "write u.sfdir3.list[1].name \"aa\"",
        "path /slash",
        "write -c u.sfdir3.list[0].name \"../planted\"");
    Files.write(folder.resolve("data.img"), new byte[1 << 20]);
    Running daemon = renga.daemon("--machine", "none");
    assertThat(renga.ctl("lb -s").succeeded())
        .containsPattern("(Installed|Resolved).*dev.renga.xfs");

    assertThat(
            renga
                .ctl(
                    "fs:get v4.img/good copy; fs:ls v4.img/good; fs:cat 'v4.img/good/\\udce9\\u001b[2J'; disk:list --json")
                .succeeded())
        .contains("\\udce9\\u001b[2J", "up -> ../x")
        .endsWith("text[\n]\n");
    Path copy = folder.resolve("copy");
    assertThat(Files.readString(Path.of(URI.create(copy.toUri() + "%E9%1B%5B2J"))))
        .isEqualTo("text");
    assertThat(Files.size(copy.resolve("sparse"))).isEqualTo(1L << 40);
    assertThat(Files.readSymbolicLink(copy.resolve("up"))).hasToString("../x");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(copy)))
        .isEqualTo("rwxr-x---");

    renga.ctl("fs:get v4.img/good/sparse text").saidOneLine(1, "text exists");
    renga.ctl("fs:get v4.img/twice").saidOneLine(1, "aa exists");
    renga.ctl("fs:get v4.img/slash").saidOneLine(1, "XFS block", "name is impossible");
    renga.ctl("fs:get v4.img/odd").saidOneLine(0, "/odd/pipe", "left out");
    renga.ctl("fs:ls data.img").saidOneLine(1, "renga: data.img holds no file system");
    assertThat(outside).isEmptyDirectory();
    assertThat(folder.resolve("planted")).doesNotExist();
    assertThat(text).hasContent("text");

    renga.ctl("disk:label v4.img boot; disk:unregister v4.img").succeeded();
    assertThat(edit(image, "label")).contains("\"boot\"").doesNotContain("differs");

    edit(image, "sb 0", "write logstart 0");
    renga.ctl("fs:ls v4.img").saidOneLine(0, "v4.img: the XFS log is on another device");
    renga.ctl("fs:mount v4.img v").saidOneLine(0, "v4.img: the XFS log is on another device");
    daemon.signal("TERM").awaitExit().succeeded();
  }
}
