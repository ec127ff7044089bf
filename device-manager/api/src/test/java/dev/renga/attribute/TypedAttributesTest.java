package dev.renga.attribute;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TypedAttributesTest {
  @Test
  void theStoredFormIsBigEndianAfterAMark() {
    assertThat(HexFormat.of().formatHex(new TypedValue.Int32(0x01020304).encode()))
        .isEqualTo("ff52016901020304");
    assertThat(HexFormat.of().formatHex(TypedValue.Float64.of(-0.0).encode()))
        .isEqualTo("ff5201648000000000000000");
  }

  @Test
  void everyValueComesBackBitForBit() {
    Random random = new Random(1);
    for (int round = 0; round < 2_000; round++) {
      byte[] noise = new byte[random.nextInt(6)];
      random.nextBytes(noise);
      for (TypedValue value :
          List.of(
              new TypedValue.Int32(random.nextInt()),
              new TypedValue.Int64(random.nextLong()),
              new TypedValue.Float32(0x7f800000 | random.nextInt()),
              new TypedValue.Float64(0x7ff0000000000000L | random.nextLong()),
              new TypedValue.Bool(random.nextBoolean()),
              new TypedValue.Text(new String(noise, UTF_8)),
              new TypedValue.Bytes(noise))) {
        assertThat(TypedValue.decode(value.encode())).isEqualTo(value);
        TypedValue lookalike = new TypedValue.Bytes(value.encode());
        assertThat(TypedValue.decode(lookalike.encode())).isEqualTo(lookalike);
      }
    }
  }

  @Test
  void aValueOfALaterFormatIsKeptAsItIs() {
    byte[] later = HexFormat.of().parseHex("ff52026901020304");
    assertThat(TypedValue.decode(later).encode()).isEqualTo(later);
  }

  @Test
  void aFileKeepsValuesAndAPlainOneIsText(@TempDir Path folder) throws IOException {
    Path file = Files.createFile(folder.resolve("file"));
    Files.setAttribute(file, "user:plain", "42".getBytes(UTF_8));
    TypedAttributes attributes = TypedAttributes.of(file);
    attributes.set("empty", new TypedValue.Text(""));
    attributes.set("gone", new TypedValue.Bool(true));
    attributes.set("number", new TypedValue.Int64(42));
    attributes.remove("gone");

    assertThat(attributes.get("gone")).isEmpty();
    assertThat(attributes.all())
        .isEqualTo(
            Map.of(
                "empty", new TypedValue.Text(""),
                "number", new TypedValue.Int64(42),
                "plain", new TypedValue.Text("42")));
  }

  @Test
  void aFileSystemWithNoAttributesSaysSoOnWriting(@TempDir Path folder) throws IOException {
    try (FileSystem zip =
        FileSystems.newFileSystem(folder.resolve("a.zip"), Map.of("create", "true"))) {
      TypedAttributes attributes = TypedAttributes.of(Files.createFile(zip.getPath("file")));
      assertThat(attributes.all()).isEmpty();
      assertThatThrownBy(() -> attributes.set("a", new TypedValue.Bool(true)))
          .hasMessage("file: its file system has no extended attributes");
    }
  }
}
