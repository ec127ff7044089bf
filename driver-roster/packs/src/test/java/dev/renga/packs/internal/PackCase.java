package dev.renga.packs.internal;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.renga.attribute.TypedAttributes;
import dev.renga.testkit.OutsideProgram;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A folder to pack, a pack, and a folder to unpack into, beside one that must stay as it is. */
@Timeout(120)
abstract class PackCase {
  @TempDir Path temp;
  Path source;
  Path pack;
  Path world;
  Path target;
  Path outside;

  @BeforeEach
  void folders() throws IOException {
    source = Files.createDirectory(temp.resolve("suite"));
    pack = temp.resolve("suite.tar.bz2");
    world = temp.resolve("world");
    target = Files.createDirectories(world.resolve("target"));
    outside = Files.createDirectory(world.resolve("outside"));
  }

  Summary pack() throws IOException {
    return Packer.pack(pack, List.of(source), 2, Progress.NONE);
  }

  Extraction.Outcome unpack() throws IOException {
    return Extraction.unpack(pack, target, true, Progress.NONE);
  }

  void assertRefused(String words) throws IOException {
    Map<String, String> before = describe(world);
    assertThatIOException().isThrownBy(this::unpack).withMessageContaining(words);
    assertThat(describe(world)).isEqualTo(before);
  }

  static void tar(Object... arguments) throws Exception {
    OutsideProgram.require("bzip2", "bzip2");
    OutsideProgram.require("tar", "tar")
        .run(Stream.of(arguments).map(String::valueOf).toArray(String[]::new));
  }

  /** The pack's tar archive. */
  byte[] archive() throws IOException {
    try (InputStream in = new BZip2CompressorInputStream(Files.newInputStream(pack), true)) {
      return in.readAllBytes();
    }
  }

  void compress(byte[] archive) throws IOException {
    try (var file = Files.newOutputStream(pack);
        ParallelBzip2 out = new ParallelBzip2(file, 1)) {
      out.write(archive);
      out.finish();
    }
  }

  /** By name, the checksum and the stored attributes of everything in a folder. */
  static Map<String, String> describe(Path folder) throws IOException {
    Map<String, String> all = new TreeMap<>();
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(path -> !Files.isSymbolicLink(path)).toList()) {
        StringBuilder facts = new StringBuilder();
        if (Files.isRegularFile(file, NOFOLLOW_LINKS)) {
          facts.append(hex(Checksums.sha256().digest(Files.readAllBytes(file))));
        }
        TypedAttributes attributes = TypedAttributes.of(file);
        for (String name : attributes.names()) {
          facts.append(' ').append(name).append('=').append(hex(attributes.stored(name)));
        }
        all.put(folder.relativize(file).toString(), facts.toString());
      }
    }
    return all;
  }

  private static String hex(byte[] bytes) {
    return HexFormat.of().formatHex(bytes);
  }
}
