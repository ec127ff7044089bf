package dev.renga.itests.repository;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.itests.fixture.Jars;
import dev.renga.itests.program.Renga;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RepositoryProgramIT {
  private static final String WHY = "dev:why entropy";

  @TempDir Path folder;

  @Test
  void aFetchedDriverWorksOnWhenTheServerHasGoneAndWhySaysSo() throws Exception {
    try (Renga renga = new Renga(folder)) {
      try (Shelf shelf = new Shelf(folder.resolve("shelf"))) {
        Files.copy(Jars.file("extras/virtio-rng.jar"), shelf.folder.resolve("rng.jar"));
        shelf.index(Shelf.INDEX);
        Path etc = Files.createDirectories(renga.home().resolve("etc"));
        Files.writeString(etc.resolve("renga.repository-fleet.cfg"), "url = " + shelf.url());
        assertThat(renga.commands("devfs:ls").succeeded()).contains("virtio-rng");
      }
      assertThat(renga.commands(WHY).saidOneLine(0, "repository fleet", "unreachable").out())
          .contains("virtio-rng 0.1.0: attached", "unreachable");
    }
  }
}
