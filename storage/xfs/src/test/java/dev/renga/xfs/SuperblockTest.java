package dev.renga.xfs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.disk.EditException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The label, the features and the log. */
class SuperblockTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"-d agcount=3", "-s size=4096", "-m crc=0 -b size=1024"})
  void setsTheLabelInEverySuperblock(String options) throws Exception {
    try (Image image = new Prototype().make(folder, options + " -L twelve-bytes")) {
      assertThat(image.xfs.identify(image).orElseThrow().name()).isEqualTo("twelve-bytes");
      image.xfs.setName(image, "new");
      for (long group = image.number("sb 0", "p agcount") - 1; group >= 0; group--) {
        assertThat(image.field("sb " + group, "p fname"))
            .isEqualTo("\"new" + "\\000".repeat(9) + "\"");
      }
      image.assertSound();
      assertThatThrownBy(() -> image.xfs.setName(image, "ééééééé"))
          .isInstanceOf(EditException.class)
          .hasMessageContaining("at most 12 bytes");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "features_incompat 0x10000b, unknown (incompatible bit 0x100000)",
    "features_incompat 0x10b, metadir",
    "features_incompat 0x1b, needsrepair",
    "versionnum 0xb4a6, version 6",
    "inprogress 1, did not finish",
    "agblocks 0, XFS block 0 (superblock)"
  })
  void namesWhatKeepsAVolumeFromBeingRead(String edit, String reason) throws Exception {
    try (Image image = new Prototype().make(folder, "-L old")) {
      image.db("sb 0", "write -d " + edit);
      assertThat(image.problems()).singleElement().asString().contains(reason);
      assertThatThrownBy(image::mount).isInstanceOf(IOException.class).hasMessageContaining(reason);
      assertThatThrownBy(() -> image.xfs.setName(image, "new"))
          .isInstanceOf(EditException.class)
          .hasMessageContaining(reason);
    }
  }

  @Test
  void anUnknownReadOnlyFeatureStopsOnlyTheLabel() throws Exception {
    try (Image image = new Prototype().make(folder, "-L old")) {
      image.db("uuid generate", "sb 0", "write -d features_ro_compat 0x8d");
      assertThat(Files.isDirectory(image.mount().getPath("/"))).isTrue();
      assertThatThrownBy(() -> image.xfs.setName(image, "new"))
          .hasMessageContaining("read-only bit 0x80");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"logformat -c 1", "logformat -c 7", "logformat -c 3 -s 262144"})
  void namesALogThatDoesNotEndInAnUnmountRecord(String format) throws Exception {
    try (Image image = new Prototype().make(folder, "-L old")) {
      assertThat(image.db(format)).contains("Formatting the log");
      assertThat(image.problems()).isEmpty();
      long log = image.offsetOf(image.number("sb 0", "p logstart"));
      long flags = log + (format.contains("-s") ? 8 : 1) * 512 + 9;
      assertThat(image.read(flags, 1).get(0)).isEqualTo((byte) 0x20);
      image.write(flags, ByteBuffer.allocate(1));
      assertThatThrownBy(image::assertSound).hasMessageContaining("log");
      assertThat(image.problems()).singleElement().asString().contains("log is unclean");
      assertThatThrownBy(() -> image.xfs.setName(image, "new"))
          .hasMessageContaining("log is unclean");
      assertThat(Files.isDirectory(image.mount().getPath("/"))).isTrue();
    }
  }
}
