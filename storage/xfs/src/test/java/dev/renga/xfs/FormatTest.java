package dev.renga.xfs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Volumes from mkfs.xfs, against xfs_db and the files that went in. */
class FormatTest {
  private static final String LONG_TARGET = "./".repeat(440) + "big";

  @TempDir Path folder;
  private final byte[] big = new byte[3_000_001];
  private Path small;

  @BeforeEach
  void writeSources() throws IOException {
    new Random(1).nextBytes(big);
    Files.write(folder.resolve("big"), big);
    small = Files.writeString(folder.resolve("small"), "small\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "-m bigtime=1 -i nrext64=1 -s size=4096 | 320",
        "-m bigtime=0 -b size=1024 -n size=16384 | 320",
        "-b size=65536 -i size=2048 | 320",
        "-m crc=0 -b size=1024 -n ftype=0 | 320",
        "-m crc=0 -n size=8192,version=ci | 320",
        "-i size=512 -l size=64m | 4000000"
      })
  void readsWhatMkfsWroteInEachGeometry(String options, long mebibytes) throws Exception {
    Prototype prototype =
        new Prototype()
            .add("big -u-751 1001 70000 " + folder.resolve("big"))
            .file("empty", Files.createFile(folder.resolve("empty")))
            .link("near", "d3/../big")
            .link("far", LONG_TARGET);
    List<Integer> counts = List.of(0, 3, 25, 100, 400, 2500);
    counts.forEach(
        count ->
            prototype.folder("d" + count, Prototype.names(count, 12), folder.resolve("empty")));
    try (Image image = prototype.make(folder, options, mebibytes << 20)) {
      if (!image.extents("/far").isEmpty()) {
        image.mendLink("/far", LONG_TARGET);
      }
      image.assertSound();
      assertThat(image.problems()).isEmpty();
      try (FileSystem files = image.mount()) {
        assertListsAsXfsDb(image, files.getPath("/"), 10);
        for (int count : counts) {
          assertListsAsXfsDb(image, files.getPath("/d" + count), count);
        }
        assertThat(Files.readSymbolicLink(files.getPath("far"))).hasToString(LONG_TARGET);
        for (String name : List.of("big", "near", "far")) {
          assertThat(Arrays.mismatch(Files.readAllBytes(files.getPath(name)), big)).isEqualTo(-1);
        }
        assertThat(Files.readAllBytes(files.getPath("empty"))).isEmpty();
        assertThat(Files.exists(files.getPath("BIG"))).isEqualTo(options.contains("=ci"));
        assertThat(Files.readAttributes(files.getPath("big"), "unix:mode,uid,gid,nlink"))
            .isEqualTo(Map.of("mode", 0104751, "uid", 1001, "gid", 70000, "nlink", 1));
        Instant modified = Files.getLastModifiedTime(files.getPath("big")).toInstant();
        assertThat(modified.getNano()).isEqualTo(image.number("path /big", "p core.mtime.nsec"));
        assertThat(modified)
            .isBetween(Files.getLastModifiedTime(small).toInstant().minusSeconds(2), Instant.now());
      }
    }
  }

  /** The same names and inodes in the same order, and each is found by its name. */
  private static void assertListsAsXfsDb(Image image, Path directory, int count) throws Exception {
    List<String> expected =
        image
            .db("ls " + directory)
            .lines()
            .skip(3)
            .map(line -> line.split(" +", -1))
            .map(words -> words[1] + " " + words[5])
            .toList();
    List<String> found = new ArrayList<>();
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(directory)) {
      for (Path entry : entries) {
        Path byName = directory.getFileSystem().getPath(entry.toString());
        found.add(
            Files.getAttribute(byName, "unix:ino", NOFOLLOW_LINKS) + " " + entry.getFileName());
      }
    }
    assertThat(found).hasSize(count).isEqualTo(expected);
    assertThat(Files.notExists(directory.resolve("absent"))).isTrue();
    assertThat(image.holds()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"-i nrext64=1, 5, u3, 1", "-m crc=0 -b size=1024, 250, u, 2"})
  void streamsATreeOf9910EntriesAndReadsItsExtentsAsAFile(
      String options, int nameLength, String fork, int levels) throws Exception {
    try (Image image =
        new Prototype()
            .folder("d", Prototype.names(9910, nameLength), small)
            .make(folder, options)) {
      assertThat(image.number("path /d", "p " + fork + ".bmbt.level")).isEqualTo(levels);
      try (FileSystem files = image.mount()) {
        image.reads.clear();
        try (Stream<Path> entries = Files.list(files.getPath("d"))) {
          assertThat(entries.iterator().next().toString()).matches("d/0+");
        }
        assertThat(image.reads).hasSizeLessThan(12);
        assertListsAsXfsDb(image, files.getPath("/d"), 9910);
      }
      // A prototype cannot fragment a file, so the directory is made into one.
      List<long[]> extents = image.extents("/d");
      int blockSize = (int) image.number("sb 0", "p blocksize");
      long groupBlocks = image.number("sb 0", "p agblocks");
      long groupBits = image.number("sb 0", "p agblklog");
      image.db("path /d", "write -d core.mode 0100644", "write -d core.size " + (1L << 40));
      try (FileSystem files = image.mount();
          SeekableByteChannel file = Files.newByteChannel(files.getPath("d"))) {
        List<Long> bounds = new ArrayList<>();
        for (long[] extent : extents) {
          ByteBuffer bytes = ByteBuffer.allocate((int) extent[2] * blockSize);
          long block = (extent[1] >> groupBits) * groupBlocks + extent[1] % (1L << groupBits);
          assertThat(file.position(extent[0] * blockSize).read(bytes)).isEqualTo(bytes.capacity());
          assertThat(bytes.flip()).isEqualTo(image.read(block * blockSize, bytes.capacity()));
          bounds.addAll(List.of(extent[0] * blockSize, file.position()));
        }
        assertThat(Files.getAttribute(files.getPath("d"), "sparse:ranges")).isEqualTo(bounds);
        ByteBuffer hole = ByteBuffer.wrap(big, 0, 5000);
        assertThat(file.position(1L << 34).read(hole)).isEqualTo(5000);
        assertThat(hole.flip()).isEqualTo(ByteBuffer.allocate(5000));
      }
    }
  }

  @Test
  void holesAndUnwrittenExtentsReadAsZerosAtAnyOffset() throws Exception {
    try (Image image =
        new Prototype().file("f", folder.resolve("big")).make(folder, "-b size=4096")) {
      long start = image.extents("/f").get(0)[1];
      List<String> edits = new ArrayList<>(List.of("path /f", "write -d core.nextents 3"));
      byte[] expected = new byte[big.length];
      for (int i = 0; i < 3; i++) {
        String extent = "write -d u3.bmx[" + i + "].";
        edits.addAll(
            List.of(
                extent + "startoff " + (5 + 200 * i),
                extent + "startblock " + (start + 100 * i),
                extent + "blockcount 100",
                extent + "extentflag " + i % 2));
        System.arraycopy(
            big, 100 * i * 4096, expected, (5 + 200 * i) * 4096, i == 1 ? 0 : 100 * 4096);
      }
      image.db(edits.toArray(String[]::new));
      try (FileSystem files = image.mount();
          SeekableByteChannel file = Files.newByteChannel(files.getPath("f"))) {
        assertThat(Arrays.mismatch(Files.readAllBytes(files.getPath("f")), expected)).isEqualTo(-1);
        Random random = new Random(2);
        for (int i = 0; i < 200; i++) {
          int at = random.nextInt(big.length);
          ByteBuffer bytes = ByteBuffer.allocate(1 + random.nextInt(60_000));
          file.position(at).read(bytes);
          assertThat(bytes.flip())
              .isEqualTo(
                  ByteBuffer.wrap(expected, at, Math.min(bytes.capacity(), big.length - at)));
        }
        assertThat(file.position(big.length).read(ByteBuffer.allocate(1))).isEqualTo(-1);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"-b size=1024 -i nrext64=1", "-m crc=0"})
  void readsAttributesInEveryForm(String options) throws Exception {
    Map<String, Integer> counts =
        Map.of("none", 0, "short", 2, "leaf", 20, "node", 300, "tree", 40, "twin", 40);
    Prototype prototype = new Prototype();
    counts.keySet().forEach(name -> prototype.file(name, small));
    List<String> edits = new ArrayList<>();
    Map<String, Map<String, Integer>> expected = new HashMap<>();
    for (int i = 0; i < 300; i++) {
      for (String name : counts.keySet()) {
        if (i < counts.get(name)) {
          int length = name.startsWith("t") ? 65_536 - 1500 * i : 10 + i % 50;
          edits.addAll(List.of("path /" + name, "attr_set -v " + length + " a" + i));
          expected.computeIfAbsent(name, unused -> new HashMap<>()).put("a" + i, length);
        }
      }
    }
    edits.addAll(
        List.of(
            "path /leaf",
            "attr_set -r -v 1 a0",
            "attr_set -s -v 2 a0",
            "attr_set gone",
            "attr_remove gone"));
    try (Image image = prototype.make(folder, options)) {
      image.db(edits.toArray(String[]::new));
      assertThat(image.field("path /short", "p core.aformat")).contains("local");
      assertThat(image.field("path /tree", "p core.aformat")).contains("btree");
      assertThat(image.db("path /node", "ablock 0", "p")).contains("btree[");
      try (FileSystem files = image.mount()) {
        for (String name : counts.keySet()) {
          UserDefinedFileAttributeView view =
              Files.getFileAttributeView(files.getPath(name), UserDefinedFileAttributeView.class);
          Map<String, Integer> lengths = expected.getOrDefault(name, Map.of());
          assertThat(view.list()).containsExactlyInAnyOrderElementsOf(lengths.keySet());
          for (Map.Entry<String, Integer> each : lengths.entrySet()) {
            ByteBuffer value = ByteBuffer.allocate(view.size(each.getKey()));
            view.read(each.getKey(), value);
            assertThat(value.flip()).isEqualTo(UTF_8.encode("v".repeat(each.getValue())));
          }
          assertThatThrownBy(() -> view.size("absent")).hasMessageContaining("no attribute absent");
        }
        assertThat(Files.readAttributes(files.getPath("leaf"), "xattr:*"))
            .hasSize(22)
            .containsEntry("trusted.a0", new byte[] {'v'})
            .containsEntry("security.a0", new byte[] {'v', 'v'});
      }
    }
  }

  @Test
  void bigTimestampsReachFrom1901To2486() throws Exception {
    try (Image image = new Prototype().file("f", small).make(folder, "-m bigtime=1")) {
      long offset =
          Long.decode(
              image.db("convert ino " + image.number("path /f", "p v3.inumber") + " byte")
                  .split(" ", -1)[0]);
      ByteBuffer inode =
          image
              .read(offset, 512)
              .putLong(32, 0)
              .putLong(40, Long.parseUnsignedLong("18000000000000000007"));
      image.write(offset, Image.sealed(inode, 100));
      assertThat(image.db("path /f", "p core.atime core.mtime"))
          .contains("1901", "2472", "nsec = 7");
      try (FileSystem files = image.mount()) {
        BasicFileAttributes file =
            Files.readAttributes(files.getPath("f"), BasicFileAttributes.class);
        assertThat(file.lastAccessTime()).hasToString("1901-12-13T20:45:52Z");
        assertThat(file.lastModifiedTime().toInstant())
            .isEqualTo(Instant.ofEpochSecond(15_852_516_352L, 7));
      }
    }
  }

  @Test
  void findsNamesOfAnyBytesEvenWhenTheirOneHashFillsSeveralLeaves() throws Exception {
    // Seven bits of rotation make "b" and then 0xe1 cancel against "c" and then "a".
    List<String> colliding =
        IntStream.range(0, 2048)
            .mapToObj(
                i ->
                    IntStream.range(0, 11)
                        .mapToObj(bit -> (i >> bit & 1) == 0 ? "ca" : "b\341")
                        .collect(Collectors.joining()))
            .toList();
    List<String> odd =
        List.of("\303\251", "\351", "\033[2J", "\355\260\200", "\360\237\230\200", "n".repeat(255));
    try (Image image =
            new Prototype()
                .folder("same", colliding, small)
                .folder("odd", odd, small)
                .make(folder, "-b size=4096");
        FileSystem files = image.mount();
        Stream<Path> same = Files.list(files.getPath("same"));
        Stream<Path> others = Files.list(files.getPath("odd"))) {
      assertThat(
              image.db("ls /same").lines().skip(3).map(line -> line.split(" +", -1)[3]).distinct())
          .hasSize(1);
      List<Path> some = same.filter(entry -> entry.hashCode() % 20 == 0).toList();
      assertThat(some).hasSizeGreaterThan(20);
      for (Path entry : some) {
        assertThat(Files.getAttribute(files.getPath(entry.toString()), "unix:ino"))
            .isEqualTo(Files.getAttribute(entry, "unix:ino"));
      }
      assertThat(others.map(entry -> entry.toUri().getRawPath().substring(5)))
          .containsExactly(
              "%C3%A9", "%E9", "%1B%5B2J", "%ED%B0%80", "%F0%9F%98%80", "n".repeat(255));
      assertThat(Files.readString(files.getPath("odd", "é"))).isEqualTo("small\n");
      assertThat(Files.readString(files.getPath("odd", String.valueOf((char) 0xdce9))))
          .isEqualTo("small\n");
    }
  }
}
