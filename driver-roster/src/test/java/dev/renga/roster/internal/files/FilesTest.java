package dev.renga.roster.internal.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.zip.ZipEntry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FilesTest {
  @TempDir Path path;

  @Test
  void aFolderIsStillOnlyWithNothingNewInIt() throws IOException {
    Folder folder = new Folder(path);
    folder.changes(false);
    assertThat(folder.isStill()).isTrue();

    Path file = Files.writeString(path.resolve("a.cfg"), "a");
    folder.changes(false);
    assertThat(folder.isStill()).isFalse();

    folder.changes(true);
    Files.delete(file);
    assertThat(folder.changes(false)).isEmpty();
    assertThat(folder.isStill()).isFalse();
    assertThat(folder.changes(false)).containsExactly("a.cfg");
    assertThat(folder.isStill()).isTrue();
  }

  @Test
  void aFileThatIsAwayForOneLookHasNotGone() throws IOException {
    Folder folder = new Folder(path);
    Files.writeString(path.resolve("a.cfg"), "old");
    assertThat(folder.changes(true)).containsExactly("a.cfg");

    Files.move(path.resolve("a.cfg"), path.resolve("a.cfg~"));
    assertThat(folder.changes(false)).isEmpty();
    Files.writeString(path.resolve("a.cfg"), "newer");
    assertThat(folder.changes(false)).isEmpty();
    assertThat(folder.files()).containsExactly("a.cfg");

    Files.delete(path.resolve("a.cfg"));
    assertThat(folder.changes(false)).isEmpty();
    assertThat(folder.changes(false)).containsExactly("a.cfg");
    assertThat(folder.files()).isEmpty();
  }

  @Test
  void aMissingFolderIsEmptyButAnUnreadableOneIsAnError() throws IOException {
    Folder folder = new Folder(path.resolve("etc"));
    assertThat(folder.changes(true)).isEmpty();
    Files.createFile(path.resolve("etc"));
    assertThatThrownBy(() -> folder.changes(true)).isInstanceOf(IOException.class);
  }

  @Test
  void aJarThatIsCutShortOrHalfOverwrittenIsNotWhole() throws IOException {
    byte[] old = jar(1);
    byte[] next = jar(2);
    Path file = path.resolve("a.jar");
    assertThat(Jars.headers(Files.write(file, next))).containsEntry("manifest-version", "1.0");

    int from = Arrays.mismatch(old, next);
    for (int length = from + 20; length < next.length - 200; length += 37) {
      byte[] mixed = old.clone();
      System.arraycopy(next, 0, mixed, 0, length);
      for (byte[] bytes : new byte[][] {mixed, Arrays.copyOf(next, length)}) {
        assertThatThrownBy(() -> Jars.headers(Files.write(file, bytes)))
            .hasMessageContaining("not a whole jar");
      }
    }
  }

  @Test
  void rewritingKeepsALink() throws IOException {
    Path real = Files.writeString(path.resolve("real"), "old");
    Path link = Files.createSymbolicLink(path.resolve("link"), real);
    AtomicFile.rewrite(link, new byte[] {'n'});

    assertThat(link).isSymbolicLink().hasContent("n");
    assertThat(path.toFile().list()).hasSize(2);
  }

  @Test
  void theLedgerKeepsAnyTextAndReadsOnlyItsOwnFormat() throws IOException {
    Path file = path.resolve("ledger");
    Ledger ledger = new Ledger(file);
    ledger.set("table", "a = ü.jar", "field", "two\nlines");
    ledger.flush();
    assertThat(new Ledger(file).get("table", "a = ü.jar", "field")).isEqualTo("two\nlines");

    Files.writeString(file, Files.readString(file).replace("format=1", "format=2"));
    assertThat(new Ledger(file).rows("table")).isEmpty();
  }

  private static byte[] jar(int seed) throws IOException {
    Manifest manifest = new Manifest();
    manifest.getMainAttributes().putValue("Manifest-Version", "1.0");
    byte[] content = new byte[2_000];
    new Random(seed).nextBytes(content);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (JarOutputStream jar = new JarOutputStream(bytes)) {
      jar.putNextEntry(entry("META-INF/MANIFEST.MF"));
      manifest.write(jar);
      jar.putNextEntry(entry("data"));
      jar.write(content);
    }
    return bytes.toByteArray();
  }

  private static ZipEntry entry(String name) {
    ZipEntry entry = new ZipEntry(name);
    entry.setTime(1_700_000_000_000L);
    return entry;
  }
}
