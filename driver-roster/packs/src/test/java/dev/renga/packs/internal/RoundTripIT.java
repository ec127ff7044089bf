package dev.renga.packs.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.renga.attribute.TypedAttributes;
import dev.renga.attribute.TypedValue;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RoundTripIT extends PackCase {
  private static final Map<String, TypedValue> VALUES =
      Map.of(
          "int", new TypedValue.Int32(Integer.MIN_VALUE),
          "long", new TypedValue.Int64(0x0a00_0a3d_ff0a_000aL),
          "signalling NaN", new TypedValue.Float32(0x7f80_0abc),
          "NaN", new TypedValue.Float64(0xfff8_0000_dead_beefL),
          "minus zero", TypedValue.Float64.of(-0.0),
          "a=b%3D%", new TypedValue.Bool(true),
          "größe", new TypedValue.Text("two\nlines 連歌"),
          "empty", new TypedValue.Text(""),
          "bytes", new TypedValue.Bytes("\0\n\377\300 9 a=b\n".getBytes(ISO_8859_1)));
  private static final List<String> SYLLABLES =
      List.of("a", "é", "連", " ", "\n", "=", "%25", "\\", "-", "x".repeat(60));

  /** A random tree, and a file with every type of value. */
  private void plant(long seed, boolean withAttributes) throws IOException {
    Random random = new Random(seed);
    List<Path> folders = new ArrayList<>(List.of(source));
    for (int i = 0; i < 60; i++) {
      Path file = folders.get(random.nextInt(folders.size())).resolve(i + word(random));
      if (random.nextInt(3) == 0) {
        folders.add(Files.createDirectory(file));
      } else {
        Files.write(file, bytes(random, random.nextInt(4) * 511 + random.nextInt(3)));
      }
      for (int n = withAttributes ? random.nextInt(4) : 0; n > 0; n--) {
        TypedAttributes.of(file).store(word(random), bytes(random, random.nextInt(120)));
      }
    }
    Path typed = Files.writeString(source.resolve("typed.jar"), "typed");
    if (withAttributes) {
      for (Map.Entry<String, TypedValue> value : VALUES.entrySet()) {
        TypedAttributes.of(typed).set(value.getKey(), value.getValue());
      }
    }
  }

  private static String word(Random random) {
    StringBuilder word = new StringBuilder();
    random.ints(3, 0, SYLLABLES.size()).forEach(index -> word.append(SYLLABLES.get(index)));
    return word.toString();
  }

  private static byte[] bytes(Random random, int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }

  private void assertArrived() throws IOException {
    assertThat(describe(target.resolve("suite"))).isEqualTo(describe(source));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4})
  void everythingComesBackBitForBit(long seed) throws Exception {
    plant(seed, true);
    Summary packed = pack();
    assertThat(unpack().summary()).isEqualTo(packed);
    assertArrived();
    assertThat(TypedAttributes.of(target.resolve("suite/typed.jar")).all()).isEqualTo(VALUES);
  }

  @Test
  void tarUnpacksOursWithTheAttributes() throws Exception {
    plant(5, true);
    Files.write(source.resolve("big"), bytes(new Random(5), ParallelBzip2.CHUNK + 1));
    pack();
    tar("--xattrs", "-xf", pack, "-C", target);
    assertArrived();
  }

  @ParameterizedTest
  @ValueSource(strings = {"--xattrs", "--format=pax", "--format=gnu", "--format=oldgnu"})
  void weUnpackWhatTarMakesHolesAndAll(String format) throws Exception {
    plant(6, format.equals("--xattrs"));
    try (RandomAccessFile holes = new RandomAccessFile(source.resolve("holes").toFile(), "rw")) {
      for (int i = 1; i < 40; i++) {
        holes.seek(i * 16384L);
        holes.writeInt(i);
      }
      holes.setLength(1 << 20);
    }
    tar(format, "--sparse", "-cjf", pack, "-C", source, ".");
    assertThat(archive().length).isLessThan(1 << 20);
    assertThat(unpack().summary().sha256()).isEmpty();
    assertThat(describe(target)).isEqualTo(describe(source));
  }

  @Test
  void aUstarNameIsJoinedToItsPrefix() throws Exception {
    Path deep = Files.createDirectory(source.resolve("é".repeat(45)));
    Files.writeString(deep.resolve("f".repeat(90)), "deep");
    tar("--format=ustar", "-cjf", pack, "-C", temp, "suite");
    unpack();
    assertArrived();
  }

  @Test
  void theBytesDoNotDependOnTheThreads() throws Exception {
    Files.write(source.resolve("zeros"), new byte[7 * ParallelBzip2.CHUNK]);
    plant(7, true);
    pack();
    byte[] two = Files.readAllBytes(pack);
    List<Long> shown = new ArrayList<>();
    Summary summary = Packer.pack(pack, List.of(source), 1, (done, total) -> shown.add(done));
    assertThat(pack).hasBinaryContent(two);
    assertThat(shown).isSorted().endsWith(summary.bytes());
  }

  @Test
  void filesOfTheSameNamesAreReplacedAndOthersStay() throws Exception {
    Path tool = Files.writeString(source.resolve("tool"), "new");
    Disk.setMode(tool, 0777);
    Files.setLastModifiedTime(tool, FileTime.fromMillis(5_000));
    pack();
    Path there = Files.createDirectory(target.resolve("suite"));
    Files.createLink(there.resolve("tool"), Files.writeString(outside.resolve("linked"), "old"));
    Files.writeString(there.resolve("mine"), "mine");

    assertThat(unpack().replaced()).isOne();
    assertThat(there.resolve("tool")).hasContent("new");
    assertThat(Disk.mode(there.resolve("tool"))).isEqualTo(0755);
    assertThat(Files.getLastModifiedTime(there.resolve("tool")).toMillis()).isEqualTo(5_000);
    assertThat(there.resolve("mine")).hasContent("mine");
    assertThat(outside.resolve("linked")).hasContent("old");
  }

  @Test
  void aFailedPackingLeavesTheOldPackAndNothingElse() throws Exception {
    Path file = Files.write(source.resolve("a.jar"), new byte[200_000]);
    pack();
    Map<String, String> before = describe(temp);
    assertThatIOException()
        .isThrownBy(() -> Packer.pack(file, List.of(pack), 1, Progress.NONE))
        .withMessageContaining("is no pack");
    assertThatIOException()
        .isThrownBy(() -> Packer.pack(pack, List.of(file, file), 1, Progress.NONE))
        .withMessageContaining("the same name");
    assertThatIOException()
        .isThrownBy(
            () ->
                Packer.pack(
                    pack, List.of(file), 1, (at, of) -> Thread.currentThread().interrupt()));
    assertThat(Thread.interrupted()).isTrue();
    Files.createSymbolicLink(source.resolve("link"), outside);
    assertThatIOException().isThrownBy(this::pack).withMessageContaining("a symbolic link");
    assertThat(describe(temp)).isEqualTo(before);
  }

  @Test
  void theBundleKeepsTheNoticesOfWhatItEmbeds() throws Exception {
    String jar = Packer.class.getProtectionDomain().getCodeSource().getLocation().getPath();
    try (ZipFile bundle = new ZipFile(jar)) {
      for (String library : List.of("compress", "io", "lang3")) {
        assertThat(bundle.getEntry("META-INF/commons-" + library + "/NOTICE.txt")).isNotNull();
      }
    }
  }
}
