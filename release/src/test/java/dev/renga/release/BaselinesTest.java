package dev.renga.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import aQute.bnd.osgi.Builder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BaselinesTest {
  @TempDir static Path folder;
  private static Path earlier;

  @BeforeAll
  static void buildTheEarlierOne() throws Exception {
    earlier = distribution("1.0.0", "void open(); void close();");
  }

  /** A folder with one bundle, which exports an interface with these members. */
  private static Path distribution(String version, String members) throws Exception {
    Path root = Files.createTempDirectory(folder, "distribution");
    Path source =
        Files.writeString(
            root.resolve("Port.java"), "package demo; public interface Port {" + members + "}");
    Path classes = root.resolve("classes");
    ToolProvider javac = ToolProvider.findFirst("javac").orElseThrow();
    assertThat(javac.run(System.out, System.err, "-proc:none", "-d", classes + "", source + ""))
        .isZero();
    try (Builder bnd = new Builder()) {
      bnd.addClasspath(classes.toFile());
      bnd.setBundleSymbolicName("dev.renga.demo");
      bnd.setExportPackage("demo;version=" + version);
      bnd.build().write(root.resolve("demo.jar").toFile());
    }
    return root;
  }

  @Test
  void aRemovedMethodNeedsANewMajorVersion() throws Exception {
    assertThat(Baselines.compare(distribution("1.1.0", "void open();"), earlier))
        .containsExactly(
            "demo was 1.0.0 and is 1.1.0, but must be 2.0.0", "  REMOVED demo.Port close()");
    assertThat(Baselines.compare(distribution("2.0.0", "void open();"), earlier)).isEmpty();
  }

  @Test
  void theSameApiPasses() throws Exception {
    assertThat(Baselines.compare(earlier, earlier)).isEmpty();
  }

  @Test
  void aBundleThatIsGoneIsABreak(@TempDir Path empty) throws Exception {
    assertThat(Baselines.compare(empty, earlier)).singleElement().asString().contains("gone");
  }

  @Test
  void aWrongFolderDoesNotPassForAnEmptyApi(@TempDir Path empty) {
    assertThatThrownBy(() -> Baselines.compare(earlier, empty))
        .hasMessageContaining("no unpacked distribution");
  }
}
