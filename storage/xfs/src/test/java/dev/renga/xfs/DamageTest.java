package dev.renga.xfs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.xfs.format.DamageException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Seeded damage to each kind of structure that reading a whole volume touches. */
@Timeout(120)
class DamageTest {
  private static final int BLOCK = 4096;
  private static final int ROUNDS_PER_KIND = 25;
  private static final String TARGET = "./".repeat(300) + "short";

  @TempDir Path folder;

  /** A structure on the disk. */
  private record Spot(String kind, long offset, int length, int checksumAt) {}

  private Image volume(String version) throws Exception {
    Path source = Files.writeString(folder.resolve("source"), "text");
    Image image =
        new Prototype()
            .file("short", source)
            .file("many", source)
            .link("near", "short")
            .link("far", TARGET)
            .folder("block", Prototype.names(10, 40), source)
            .folder("leaf", Prototype.names(40, 100), source)
            .folder("tree", Prototype.names(520, 200), source)
            .make(folder, "-d agsize=32768b -m " + version);
    image.mendLink("/far", TARGET);
    List<String> edits =
        new ArrayList<>(
            List.of("path /short", "attr_set -v 5 a", "path /many", "attr_set -v 9000 big"));
    IntStream.range(0, 100).forEach(i -> edits.add("attr_set -v 50 a" + i));
    image.db(edits.toArray(String[]::new));
    return image;
  }

  /**
   * Everything on the volume as text. Of the largest directory, every 40th entry is read, by its
   * name.
   */
  private static String readAll(Image image) throws IOException {
    StringBuilder all = new StringBuilder();
    try (FileSystem files = image.mount();
        Stream<Path> tree = Files.walk(files.getPath("/"))) {
      List<Path> paths = tree.toList();
      all.append(paths.hashCode());
      for (int i = 0; i < paths.size(); i += paths.get(i).startsWith("/tree") ? 40 : 1) {
        Path listed = paths.get(i);
        Path path = files.getPath(listed.toString());
        BasicFileAttributes file =
            Files.readAttributes(path, BasicFileAttributes.class, NOFOLLOW_LINKS);
        all.append(path).append(file.size()).append(file.lastModifiedTime());
        Files.readAttributes(listed, "xattr:*", NOFOLLOW_LINKS)
            .forEach((name, value) -> all.append(name).append(Arrays.hashCode((byte[]) value)));
        if (file.isSymbolicLink()) {
          all.append(Files.readSymbolicLink(listed));
        } else if (file.isRegularFile()) {
          try (InputStream in = Files.newInputStream(listed)) {
            all.append(Arrays.hashCode(in.readNBytes(2000)));
          }
        }
      }
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
    return all.toString();
  }

  private static Map<String, List<Spot>> spots(Image image) throws IOException {
    List<Spot> spots = new ArrayList<>(List.of(new Spot("superblock", 0, 512, 224)));
    int inodeSize = image.read(104, 2).getShort(0);
    for (Map.Entry<Long, Integer> read : image.reads.entrySet()) {
      for (long at = read.getKey(); at + BLOCK <= read.getKey() + read.getValue(); at += BLOCK) {
        ByteBuffer block = image.read(at, BLOCK);
        String magic = ISO_8859_1.decode(block.slice(0, 4)).toString();
        if (magic.startsWith("IN")) {
          for (int i = 0; i < BLOCK; i += inodeSize) {
            spots.add(
                new Spot(
                    "inode "
                        + block.getShort(i + 2)
                        + " "
                        + block.get(i + 5)
                        + " "
                        + block.get(i + 83),
                    at + i,
                    inodeSize,
                    100));
          }
        } else if (magic.matches("BMA.|XD..|XSLM|XARM")) {
          spots.add(
              new Spot(
                  magic, at, BLOCK, magic.startsWith("B") ? 64 : magic.startsWith("XD") ? 4 : 12));
        } else if (block.getShort(0) == 0 && block.getShort(8) != 0) {
          spots.add(new Spot("index " + block.getShort(8), at, BLOCK, 12));
        }
      }
    }
    return spots.stream()
        .collect(Collectors.groupingBy(Spot::kind, TreeMap::new, Collectors.toList()));
  }

  /** Changes a byte, more often than not in or near a field that is in use. */
  private static ByteBuffer damaged(ByteBuffer bytes, Random random) {
    int at = random.nextInt(random.nextBoolean() ? bytes.capacity() : 208);
    for (int tries = random.nextInt(20);
        tries > 0 && (bytes.get(at) == 0 || Character.isLetterOrDigit(bytes.get(at)));
        tries--) {
      at = random.nextInt(bytes.capacity());
    }
    at = Math.max(0, at - (random.nextBoolean() ? 0 : random.nextInt(4)));
    return bytes.put(
        at,
        (byte)
            (bytes.get(at)
                ^ (random.nextBoolean() ? 1 << random.nextInt(8) : 1 + random.nextInt(255))));
  }

  @ParameterizedTest
  @CsvSource({"crc=1, false", "crc=1, true", "crc=0, false"})
  void damageIsAnErrorThatNamesItsBlock(String version, boolean mendChecksums) throws Exception {
    boolean isAlwaysSeen = version.equals("crc=1") && !mendChecksums;
    try (Image image = volume(version)) {
      String sound = readAll(image);
      Map<String, List<Spot>> spots = spots(image);
      assertThat(spots).hasSizeGreaterThanOrEqualTo(14);
      Set<String> findings = new HashSet<>();
      Random random = new Random(8);
      for (List<Spot> kind : spots.values()) {
        for (int round = 0; round < (isAlwaysSeen ? 5 : ROUNDS_PER_KIND); round++) {
          Spot spot = kind.get(random.nextInt(kind.size()));
          ByteBuffer original = image.read(spot.offset, spot.length);
          ByteBuffer bytes = damaged(image.read(spot.offset, spot.length), random);
          image.write(spot.offset, mendChecksums ? Image.sealed(bytes, spot.checksumAt) : bytes);
          try {
            String found = readAll(image);
            assertThat(!isAlwaysSeen || found.equals(sound)).as("%s is harmless", spot).isTrue();
          } catch (DamageException e) {
            assertThat(e)
                .hasMessageStartingWith(
                    "XFS block " + (isAlwaysSeen ? spot.offset / BLOCK + " " : ""));
            findings.add(e.getMessage().replaceAll(".*damaged: |[0-9]+", ""));
          } catch (IOException e) {
            // Such as a name that the index no longer finds, or a feature that has appeared.
            assertThat(isAlwaysSeen && spot.offset != 0).as("%s gave %s", spot, e).isFalse();
          }
          assertThat(image.holds()).isEmpty();
          image.write(spot.offset, original);
        }
      }
      assertThat(findings).hasSizeGreaterThanOrEqualTo(isAlwaysSeen ? 1 : 15);
      assertThat(readAll(image)).isEqualTo(sound);
    }
  }

  @Test
  void loopsOfDirectoriesLeavesAndNodesEnd() throws Exception {
    try (Image image = volume("crc=1")) {
      long first = image.number("path /many", "ablock 0", "p btree[0].before");
      long second = image.number("path /many", "ablock " + first, "p hdr.info.hdr.forw");
      image.db("path /many", "ablock " + second, "write -d hdr.info.hdr.forw " + first);
      assertThatThrownBy(() -> readAll(image)).hasMessageContaining("the leaves form a loop");
      image.db("path /many", "ablock 0", "write -d btree[0].before 0");
      assertThatThrownBy(() -> readAll(image)).hasMessageContaining("wrong level");
      image.db(
          "path /block",
          "dblock 0",
          "write -d bu[2].inumber " + image.number("path /block", "p v3.inumber"));
      assertThatThrownBy(() -> readAll(image)).hasMessageContaining("but its parent is");
    }
  }
}
