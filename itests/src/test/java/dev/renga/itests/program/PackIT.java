package dev.renga.itests.program;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.attribute.TypedAttributes;
import dev.renga.attribute.TypedValue;
import dev.renga.itests.fixture.Jars;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class PackIT extends ProgramCase {
  @Test
  void aPackIsMadeUnpackedAndBootedFrom() throws Exception {
    Path jar = Files.copy(Jars.file("extras/virtio-rng.jar"), folder.resolve("rng.jar"));
    TypedAttributes.of(jar).set("gain", TypedValue.Float64.of(-0.0));
    String made =
        renga.commands("driver:pack s.tar.bz2 rng.jar", "driver:unpack s.tar.bz2 a/b").succeeded();
    assertThat(made).contains("packed 1 file, 0 folders and 1 attribute", "checksums match");
    assertThat(folder.resolve("a/b/rng.jar")).hasSameBinaryContentAs(jar);
    assertThat(TypedAttributes.of(folder.resolve("a/b/rng.jar")).get("gain"))
        .contains(TypedValue.Float64.of(-0.0));

    byte[] whole = Files.readAllBytes(folder.resolve("s.tar.bz2"));
    Path dropped = Files.createDirectories(renga.home().resolve("drivers")).resolve("s.tar.bz2");
    Files.write(dropped, whole);
    assertThat(renga.commands("dev:tree").succeeded()).contains("virtio-rng");

    Files.write(dropped, Arrays.copyOf(whole, whole.length / 2));
    Outcome halfCopied = renga.commands("dev:tree");
    assertThat(halfCopied.saidOneLine(0, "not a whole pack").out()).contains("virtio-rng");
  }
}
