package dev.renga.session.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BundleSourceTest {
  @TempDir Path folder;

  @Test
  void everySpellingOfAFileGivesOneLocation() {
    Path file = folder.resolve("a b.jar");
    List<String> spellings =
        List.of(
            "./a b.jar", file.toString(), file.toUri().toString(), "file:" + file, "file:a b.jar");
    for (String spelling : spellings) {
      assertThat(BundleSource.of(spelling, folder).location())
          .isEqualTo("file:" + folder + "/a%20b.jar");
    }
  }

  @Test
  void aFileThatExistsWinsOverAUrl() throws IOException {
    assertThat(BundleSource.of("renga:x", folder).file()).isNull();
    Path file = Files.createFile(folder.resolve("renga:x"));
    assertThat(BundleSource.of("renga:x", folder).file()).isEqualTo(file);
  }

  @Test
  void refusesAJarThatIsNoBundle() throws IOException {
    new JarOutputStream(Files.newOutputStream(folder.resolve("a.jar")), new Manifest()).close();
    assertThatThrownBy(() -> BundleSource.of("a.jar", folder).open())
        .hasMessageContaining("no Bundle-SymbolicName");
  }
}
