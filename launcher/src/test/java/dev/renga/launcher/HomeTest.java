package dev.renga.launcher;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HomeTest {
  @TempDir Path folder;

  @Test
  void createsItsFoldersAndItsFormat() throws IOException {
    Path home = folder.resolve("new/home");
    Home.take(home).close();
    assertThat(home.resolve("drivers")).isDirectory();
    assertThat(home.resolve("etc")).isDirectory();
    assertThat(home.resolve("format")).hasContent("1");
    assertThat(Home.isTaken(home)).isFalse();
  }

  @Test
  void refusesANewerFormatAndTouchesNothing() throws IOException {
    Files.writeString(folder.resolve("format"), "2\r\n");
    assertThatThrownBy(() -> Home.take(folder)).hasMessageContaining("has format 2");
    assertThat(folder.toFile().list()).containsExactly("format");
  }

  @Test
  void refusesAPlainFile() throws IOException {
    Path file = Files.createFile(folder.resolve("file"));
    assertThatThrownBy(() -> Home.take(file)).hasMessageContaining("cannot use " + file);
  }
}
