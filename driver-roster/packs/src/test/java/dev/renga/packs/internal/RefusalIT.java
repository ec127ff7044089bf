package dev.renga.packs.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.renga.attribute.TypedAttributes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RefusalIT extends PackCase {
  private static byte[] header(String name, char type, long size) {
    TarArchiveEntry entry = new TarArchiveEntry(name, (byte) type, true);
    entry.setSize(size);
    byte[] block = new byte[Tar.BLOCK];
    entry.writeEntryHeader(block);
    return block;
  }

  private static byte[] file(String name) {
    return header(name, '0', 0);
  }

  private static byte[] pax(char type, String keyword, String value) {
    byte[] body = Tar.encode(Map.of(keyword, value.getBytes(ISO_8859_1)));
    int size = Tar.BLOCK + body.length + Tar.padding(body.length);
    byte[] all = Arrays.copyOf(header("pax", type, body.length), size);
    System.arraycopy(body, 0, all, Tar.BLOCK, body.length);
    return all;
  }

  /** The good file that comes first must not arrive either. */
  private void assertRefused(String words, byte[]... parts) throws IOException {
    ByteArrayOutputStream archive = new ByteArrayOutputStream();
    archive.writeBytes(file("good"));
    Arrays.stream(parts).forEach(archive::writeBytes);
    archive.writeBytes(new byte[2 * Tar.BLOCK]);
    compress(archive.toByteArray());
    assertRefused(words);
  }

  private void packSample() throws IOException {
    TypedAttributes.of(Files.writeString(source.resolve("a.jar"), "the content"))
        .store("note", "the value".getBytes(UTF_8));
    Files.writeString(source.resolve("b.jar"), "more");
    pack();
  }

  @ParameterizedTest
  @CsvSource({
    "../outside/x, 0, holds ..",
    "a/../../outside/x, 0, holds ..",
    "x, 1, hard link",
    "x, 2, symbolic link",
    "x, 3, device",
    "x, 4, device",
    "x, 6, pipe",
    "x, V, type V",
    "., 0, no name",
    ".//good, 0, good twice",
    "good/x, 0, as a file and as a folder"
  })
  void anEntryThatAPackMayNotHoldIsNamed(String name, char type, String words) throws Exception {
    assertRefused(words, header(name, type, 0));
  }

  @Test
  void paxRecordsAreHeldToTheSameRules() throws Exception {
    assertRefused("absolute", pax('x', "path", outside + "/x"), file("x"));
    assertRefused("holds ..", pax('x', "GNU.sparse.name", "../outside/x"), file("x"));
    assertRefused("not UTF-8", pax('x', "path", "\377"), file("x"));
    assertRefused("not UTF-8", pax('x', "path", "a\0b"), file("x"));
    assertRefused("trusted.note", pax('x', "SCHILY.xattr.trusted.note", "1"), file("x"));
    assertRefused("SCHILY.acl.access", pax('x', "SCHILY.acl.access", "1"), file("x"));
    assertRefused("all entries", pax('g', "path", "x"), file("x"));
    assertRefused("pack format 2", pax('g', "comment", "renga-pack 2"));
    assertRefused("after the end", new byte[2 * Tar.BLOCK], file("late"));
  }

  @Test
  void whatIsInTheFolderCannotLeadOutOfItOrBeLost() throws Exception {
    Files.createSymbolicLink(target.resolve("link"), outside);
    Files.createDirectory(target.resolve("folder"));
    Files.writeString(target.resolve("good"), "old");
    assertRefused("symbolic link", file("link/x"));
    assertRefused("symbolic link", file("link"));
    assertRefused("in the way", file("folder"));
  }

  @Test
  void aFileSystemWithNoAttributesGetsThePackOnlyWithoutThem() throws Exception {
    packSample();
    Packer.pack(pack, List.of(source.resolve("a.jar")), 1, Progress.NONE);
    Map<String, Boolean> options = Map.of("create", true, "enablePosixFileAttributes", true);
    try (FileSystem zip = FileSystems.newFileSystem(temp.resolve("plain.zip"), options)) {
      Path folder = Files.createDirectory(zip.getPath("/folder"));
      Disk.setMode(folder, 0755);
      assertThatIOException()
          .isThrownBy(() -> Extraction.unpack(pack, folder, true, Progress.NONE))
          .withMessage("a.jar: its file system has no extended attributes");
      assertThat(folder).isEmptyDirectory();
      Extraction.unpack(pack, folder, false, Progress.NONE);
      assertThat(Files.readString(folder.resolve("a.jar"))).isEqualTo("the content");
    }
  }

  @Test
  void aStepThatFailsUndoesThoseBeforeIt() throws Exception {
    Path tree = Files.createDirectory(temp.resolve("tree"));
    TypedAttributes.of(tree).store("note", new byte[1]);
    Files.writeString(tree.resolve("a"), "new");
    Files.writeString(tree.resolve("b"), "new");
    Files.writeString(tree.resolve("c"), "new");
    Files.writeString(target.resolve("b"), "old");
    Files.writeString(target.resolve("c"), "old");
    Path attic =
        Files.createDirectories(temp.resolve("attic/1/in the way")).getParent().getParent();
    Map<String, String> before = describe(world);
    assertThatIOException().isThrownBy(() -> Merge.run(tree, target, attic));
    assertThat(describe(world)).isEqualTo(before);
  }

  @Test
  void aSizePastALimitIsRefusedBeforeItsBytesAreRead() throws Exception {
    assertRefused("1 GiB", header("x", '0', (1L << 30) + 1));
    assertRefused("1 GiB", pax('x', "size", "9".repeat(18)), file("x"));
    assertRefused("1 MiB", header("x", 'x', 1L << 32));
    assertRefused("1 MiB", header("x", 'L', (1 << 20) + 1));
    assertRefused("64 KiB", pax('x', "SCHILY.xattr.user.a", "a".repeat(65537)), file("x"));
    assertRefused("64 levels", pax('x', "path", "a/".repeat(65)), file("x"));
    assertRefused("255 bytes", pax('x', "path", "a".repeat(256)), file("x"));
    assertRefused("2,048 bytes", pax('x', "path", "a".repeat(2049)), file("x"));

    try (RandomAccessFile hole = new RandomAccessFile(source.resolve("hole").toFile(), "rw")) {
      hole.setLength(2L << 30);
    }
    for (String format : new String[] {"--format=pax", "--format=gnu"}) {
      tar(format, "--sparse", "-cjf", pack, "-C", source, "hole");
      assertRefused("1 GiB");
    }
    assertThatIOException().isThrownBy(this::pack).withMessageContaining("1 GiB");
  }

  @ParameterizedTest
  @CsvSource({"4, 1073741824, 4 GiB", "100000, 0, '100,000'"})
  void theTotalsStopRightAtTheirLimits(int count, long size, String words) throws Exception {
    Limits limits = new Limits();
    Entry entry = new Entry("x", false, 0, 0, size, new TreeMap<>(), "");
    for (int i = 0; i < count; i++) {
      limits.add(entry);
    }
    assertThatIOException().isThrownBy(() -> limits.add(entry)).withMessageContaining(words);
  }

  @ParameterizedTest
  @CsvSource({"the content, a.jar does not match", "the value, names and attributes do not match"})
  void aChangeThatBzip2CannotSeeFailsAChecksum(String text, String words) throws Exception {
    packSample();
    String archive = new String(archive(), ISO_8859_1);
    compress(archive.replace(text, text.replace("the", "one")).getBytes(ISO_8859_1));
    assertRefused(words);
  }

  @Test
  void aPackCutAnywhereIsNotWhole() throws Exception {
    packSample();
    byte[] archive = archive();
    byte[] whole = Files.readAllBytes(pack);
    for (int length = 0; length < whole.length; length += length < whole.length - 20 ? 7 : 1) {
      Files.write(pack, Arrays.copyOf(whole, length));
      assertRefused("not a whole pack");
    }
    for (int length = 0; length < archive.length; length += Tar.BLOCK) {
      compress(Arrays.copyOf(archive, length));
      assertRefused("not a whole pack");
    }
  }

  @Test
  void aCorruptPackIsRefusedOrGivesTheSameFiles() throws Exception {
    packSample();
    byte[] archive = archive();
    byte[] whole = Files.readAllBytes(pack);
    Map<String, String> empty = describe(world);
    Random random = new Random(8);
    int refused = 0;
    for (int round = 0; round < 600; round++) {
      byte[] bytes = (round % 2 == 0 ? whole : archive).clone();
      int at = random.nextInt(bytes.length);
      // Most of an archive is padding, which nothing reads.
      while (bytes[at] == 0) {
        at = random.nextInt(bytes.length);
      }
      bytes[at] ^= (byte) (1 << random.nextInt(8));
      if (round % 2 == 0) {
        Files.write(pack, bytes);
      } else {
        compress(bytes);
      }
      try {
        unpack();
        assertThat(describe(target.resolve("suite"))).isEqualTo(describe(source));
        Disk.deleteTree(target.resolve("suite"));
      } catch (IOException expected) {
        refused++;
      }
      assertThat(describe(world)).as("round " + round).isEqualTo(empty);
    }
    assertThat(refused).isGreaterThan(500);
  }
}
