package dev.renga.drivers.disk;

import static dev.renga.drivers.disk.World.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.EditException;
import dev.renga.disk.Partition;
import dev.renga.disk.Shadow;
import dev.renga.testkit.OutsideProgram;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tables go both ways between us and sfdisk and sgdisk, over seeded random edits. */
class OutsideToolsTest {
  private static final int SIZE = 48 * MIB;
  private static final Pattern FIELD = Pattern.compile("([a-z]+)= *(\"[^\"]*\"|[^,]*)");

  @TempDir Path folder;
  private Site site;
  private Path image;

  @BeforeEach
  void start() throws IOException {
    site = new Site(new World(0, 512));
    image = folder.resolve("disk.img");
    try (RandomAccessFile file = new RandomAccessFile(image.toFile(), "rw")) {
      file.setLength(SIZE);
    }
  }

  @AfterEach
  void stop() throws IOException {
    site.close();
  }

  /** Types into fdisk, which is sfdisk's library with a switch for the block size. */
  private void fdisk(int blockSize, String keys) throws Exception {
    Path typed = Files.writeString(folder.resolve("keys"), keys);
    OutsideProgram.require("sh", "dash")
        .run(
            "-c",
            "\"$0\" -b $1 \"$2\" <\"$3\"",
            OutsideProgram.require("fdisk", "fdisk").path().toString(),
            "" + blockSize,
            image.toString(),
            typed.toString());
  }

  private String dump(int blockSize) throws Exception {
    if (blockSize == 512) {
      return OutsideProgram.require("sfdisk", "fdisk").run("--dump", image.toString());
    }
    fdisk(blockSize, "O\n" + folder.resolve("dump") + "\nq\n");
    return Files.readString(folder.resolve("dump"));
  }

  private void assertSameAsTheirs(Partition disk, int blockSize) throws Exception {
    String dump = dump(blockSize);
    List<String> theirs = new ArrayList<>();
    for (String line : dump.lines().filter(line -> line.startsWith(image.toString())).toList()) {
      Map<String, String> fields = new HashMap<>(Map.of("name", "", "uuid", ""));
      FIELD
          .matcher(line)
          .results()
          .forEach(field -> fields.put(field.group(1), field.group(2).replace("\"", "")));
      theirs.add(
          String.join(
              " ",
              line.substring(image.toString().length(), line.indexOf(" :")),
              fields.get("start"),
              fields.get("size"),
              fields.get("type"),
              fields.get("uuid"),
              fields.get("name")));
    }
    boolean gpt = disk.contentType().orElseThrow().equals("gpt");
    assertThat(dump)
        .contains(
            "label: " + (gpt ? "gpt" : "dos"), "label-id: " + (gpt ? "" : "0x") + disk.uuid());
    assertThat(disk.problems()).isEmpty();
    assertThat(
            disk.descendants().stream()
                .map(
                    p ->
                        String.join(
                            " ",
                            "" + p.number(),
                            "" + p.offset() / blockSize,
                            "" + p.size() / blockSize,
                            p.type(),
                            gpt ? p.uuid() : "",
                            p.name())))
        .containsExactlyElementsOf(theirs);
  }

  /** One random edit, which may well be refused. */
  private static void edit(Shadow shadow, Random random, int blockSize) throws IOException {
    List<Partition> all = shadow.disk().descendants();
    boolean gpt = shadow.disk().contentType().orElseThrow().equals("gpt");
    int grain = random.nextBoolean() ? MIB : blockSize;
    long offset = random.nextInt(SIZE / grain) * (long) grain;
    long size = (1 + random.nextInt(MIB / blockSize)) * (long) blockSize;
    Partition one = all.isEmpty() ? shadow.disk() : all.get(random.nextInt(all.size()));
    String type = List.of("linux", "swap", "efi", "raid").get(random.nextInt(4));
    try {
      switch (random.nextInt(12)) {
        case 0 -> shadow.delete(one.children().isEmpty() ? one.number() : 0);
        case 1 -> shadow.resize(one.number(), size);
        case 2 ->
            shadow.resize(one.number(), Math.min(one.size() * 2, shadow.maxSize(one.number())));
        case 3, 4 -> shadow.move(one.number(), offset);
        case 5, 6 ->
            shadow.move(one.number(), one.offset() + random.nextInt(-64, 64) * (long) blockSize);
        case 7 -> shadow.setType(one.number(), type);
        case 8 -> shadow.setName(one.number(), "name " + random.nextInt(1000));
        case 9 ->
            shadow.create(
                OptionalLong.empty(), OptionalLong.of(size), type, gpt ? "n".repeat(36) : "");
        default -> Site.create(shadow, offset, size, type);
      }
    } catch (EditException refused) {
      assertThat(shadow.disk().descendants()).isEqualTo(all);
    }
  }

  @ParameterizedTest
  @CsvSource({"gpt, 512", "gpt, 4096", "mbr, 512", "mbr, 4096"})
  void ourTablesReadTheSameThereAndTheDataFollows(String system, int blockSize) throws Exception {
    Random random = new Random(Long.getLong("seed", 1) * blockSize + system.hashCode());
    String path = site.disks.register(image, blockSize, false).path();
    Site.finish(
        site.start(
            path,
            shadow -> {
              shadow.initialize(0, system, "a name");
              if (system.equals("mbr")) {
                Site.create(shadow, 8 * MIB, 32 * MIB, "extended");
              }
            }));
    Map<Long, byte[]> heads = new HashMap<>();
    for (int round = 0; round < Integer.getInteger("rounds", 12); round++) {
      List<String> planned;
      try (Shadow shadow = site.disks.prepare(path)) {
        for (int edits = 1 + random.nextInt(10); edits > 0; edits--) {
          edit(shadow, random, blockSize);
        }
        planned = Site.table(shadow.disk());
        Site.finish(shadow.commit());
      }
      Partition disk = site.disks.lookUp(path);
      assertThat(Site.table(disk)).isEqualTo(planned);
      assertSameAsTheirs(disk, blockSize);
      for (Partition partition : disk.descendants()) {
        if (!partition.typeName().equals("extended")) {
          checkHead(partition, heads, random);
        }
      }
      if (system.equals("gpt") && blockSize == 512 && round % 3 == 2) {
        assertThat(OutsideProgram.require("sgdisk", "gdisk").run("--verify", image.toString()))
            .contains("No problems found");
      }
    }
    assertThat(heads).hasSizeGreaterThan(4);
  }

  /** A partition keeps its id and its first block, wherever it goes and whatever its number. */
  private void checkHead(Partition partition, Map<Long, byte[]> heads, Random random)
      throws IOException {
    byte[] head = new byte[512];
    try (BlockHandle handle = site.rig.devfs().openBlock(partition.path())) {
      if (heads.containsKey(partition.id())) {
        handle.read(ByteBuffer.wrap(head), 0);
        assertThat(head).as(partition.path()).isEqualTo(heads.get(partition.id()));
      } else {
        random.nextBytes(head);
        handle.write(ByteBuffer.wrap(head), 0);
        heads.put(partition.id(), head);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"gpt, 512", "gpt, 4096", "dos, 512", "dos, 4096"})
  void theirTablesReadTheSameHereAndTakeOurEdits(String label, int blockSize) throws Exception {
    Random random = new Random(blockSize + label.hashCode());
    boolean gpt = label.equals("gpt");
    StringBuilder script =
        new StringBuilder("label: " + label + "\n" + (gpt ? "" : ",2MiB,c,*\n,,E\n"));
    for (int i = 0; i < 7; i++) {
      script.append(
          "size=" + (1 + random.nextInt(500)) + ", type=" + "LSRV".charAt(random.nextInt(4)));
      script.append(
          gpt ? ", name=\"part " + i + "\", attrs=\"RequiredPartition,GUID:60\"\n" : "\n");
    }
    Path file = Files.writeString(folder.resolve("script"), script);
    if (blockSize == 512) {
      OutsideProgram.require("sh", "dash")
          .run(
              "-c",
              "\"$0\" --no-tell-kernel \"$1\" <\"$2\"",
              OutsideProgram.require("sfdisk", "fdisk").path().toString(),
              image.toString(),
              file.toString());
    } else {
      fdisk(blockSize, "I\n" + file + "\nw\n");
    }
    // A GPT tells its block size, and an MBR does not.
    Partition disk =
        gpt ? site.disks.lookUp(image.toString()) : site.disks.register(image, blockSize, false);
    assertThat(disk.descendants()).hasSize(gpt ? 7 : 9);
    assertSameAsTheirs(disk, blockSize);
    Site.finish(
        site.start(
            disk.path(),
            shadow -> {
              shadow.delete(6);
              shadow.move(7, 40 * MIB);
            }));
    assertSameAsTheirs(site.disks.lookUp(disk.path()), blockSize);
    assertThat(dump(blockSize)).contains(gpt ? "attrs=\"RequiredPartition GUID:60\"" : "bootable");
  }

  @Test
  void aTableFromSgdiskWithItsOwnLayoutKeepsThat() throws Exception {
    OutsideProgram sgdisk = OutsideProgram.require("sgdisk", "gdisk");
    sgdisk.run(
        "-S",
        "256",
        "-j",
        "1024",
        "-n",
        "200:0:+1M",
        "-n",
        "3:0:+2M",
        "-c",
        "3:boot",
        "-t",
        "3:ef00",
        image.toString());
    byte[] loader = "a boot loader".getBytes(StandardCharsets.US_ASCII);
    try (FileChannel file = FileChannel.open(image, StandardOpenOption.WRITE)) {
      file.write(ByteBuffer.wrap(loader), 8192);
    }
    assertSameAsTheirs(site.disks.lookUp(image.toString()), 512);
    Site.finish(site.start(image.toString(), shadow -> shadow.setName(200, "Größe 連歌")));
    try (FileChannel file = FileChannel.open(image, StandardOpenOption.WRITE)) {
      file.write(ByteBuffer.allocate(512), 512);
    }
    Site.finish(site.start(image.toString(), shadow -> shadow.repair(0)));
    assertThat(sgdisk.run("--verify", image.toString())).contains("No problems found");
    assertThat(sgdisk.run("-p", image.toString())).contains("up to 256 entries", "Größe 連歌");
    assertThat(Arrays.copyOfRange(Files.readAllBytes(image), 8192, 8192 + loader.length))
        .isEqualTo(loader);
  }
}
