package dev.renga.xfs;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.cache.BlockCache;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.NotLinkException;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The behaviour that java.nio promises, with the host's file system as the model. */
class FileSystemTest {
  @TempDir static Path folder;
  private static Image image;
  private static FileSystem files;

  @BeforeAll
  static void mount() throws Exception {
    Path source = Files.writeString(folder.resolve("source"), "text");
    image =
        new Prototype()
            .folder("d", List.of("a.jar", "b.txt"), source)
            .link("absolute", "/d/a.jar")
            .link("above", "../../../d")
            .link("host", source.toString())
            .link("loop", "d/../loop")
            .add("pipe p--600 0 0")
            .make(folder, "-L nio");
    files = image.mount();
  }

  @AfterAll
  static void unmount() throws IOException {
    if (image != null) {
      image.close();
    }
  }

  @Test
  void pathsBehaveAsThoseOfTheHost() {
    List<String> texts =
        List.of(
            "",
            "/",
            "a",
            "/a",
            "a/b",
            "//a//b/",
            "ab",
            ".",
            "..",
            "/..",
            "a/../..",
            "/a/./b/../c",
            "b");
    for (String one : texts) {
      for (String other : texts) {
        assertThat(facts(files.getPath(one), files.getPath(other)))
            .as("'%s' and '%s'", one, other)
            .isEqualTo(facts(Path.of(one), Path.of(other)));
      }
    }
  }

  private static String facts(Path one, Path other) {
    boolean related =
        one.isAbsolute() == other.isAbsolute()
            && !one.normalize().startsWith("..")
            && one.normalize().equals(one)
            && other.normalize().equals(other);
    List<Path> names = new ArrayList<>();
    one.forEach(names::add);
    return Arrays.toString(
        new Object[] {
          one,
          names,
          one.getParent(),
          one.getFileName(),
          one.getRoot(),
          one.normalize(),
          one.resolve(other),
          one.resolveSibling(other),
          one.startsWith(other),
          one.endsWith(other),
          one.equals(other),
          Integer.signum(one.compareTo(other)),
          related ? one.relativize(other) : ""
        });
  }

  @Test
  void linksStayOnTheVolumeAndLoopsEnd() throws IOException {
    assertThat(files.getPath("absolute").toRealPath()).hasToString("/d/a.jar");
    assertThat(files.getPath("above/b.txt").toRealPath()).hasToString("/d/b.txt");
    assertThat(files.getPath("above").toRealPath(NOFOLLOW_LINKS)).hasToString("/above");
    assertThat(Files.isSameFile(files.getPath("absolute"), files.getPath("d/a.jar"))).isTrue();
    assertThatThrownBy(() -> Files.size(files.getPath("host")))
        .isInstanceOf(NoSuchFileException.class);
    assertThatThrownBy(() -> Files.size(files.getPath("loop")))
        .hasMessageContaining("40 symbolic links");
  }

  @Test
  void walksGlobsAndCopiesToTheHost() throws IOException {
    try (Stream<Path> all = Files.walk(files.getPath("/"));
        DirectoryStream<Path> jars = Files.newDirectoryStream(files.getPath("/d"), "*.jar")) {
      assertThat(all).hasSize(9);
      assertThat(jars.iterator()).toIterable().containsExactly(files.getPath("/d/a.jar"));
    }
    assertThat(Files.copy(files.getPath("absolute"), folder.resolve("copy"))).hasContent("text");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(files.getPath("d"))))
        .isEqualTo("rwxr-xr-x");
    assertThat(Files.getFileStore(files.getPath("d")).name()).isEqualTo("nio");
  }

  @Test
  void refusesChangesAndTheWrongKindOfFile() {
    Path file = files.getPath("d/a.jar");
    assertThatThrownBy(() -> Files.writeString(file, ""))
        .isInstanceOf(ReadOnlyFileSystemException.class);
    assertThatThrownBy(() -> Files.delete(file)).isInstanceOf(ReadOnlyFileSystemException.class);
    assertThatThrownBy(() -> Files.newDirectoryStream(file).close())
        .isInstanceOf(NotDirectoryException.class);
    assertThatThrownBy(() -> Files.readSymbolicLink(file)).isInstanceOf(NotLinkException.class);
    assertThatThrownBy(() -> Files.size(file.resolve("x")))
        .hasMessageContaining("a.jar is not a folder");
    assertThatThrownBy(() -> Files.readString(files.getPath("pipe")))
        .hasMessageContaining("not a regular file");
  }

  @Test
  void closingEndsWhatIsOpen() throws IOException {
    FileSystem other = image.mount();
    try (SeekableByteChannel file = Files.newByteChannel(other.getPath("absolute"));
        DirectoryStream<Path> entries = Files.newDirectoryStream(other.getPath("d"))) {
      other.close();
      assertThatThrownBy(() -> file.read(ByteBuffer.allocate(1)))
          .isInstanceOf(ClosedChannelException.class);
      assertThatThrownBy(() -> entries.iterator().hasNext())
          .isInstanceOf(ClosedFileSystemException.class);
      assertThatThrownBy(() -> Files.size(other.getPath("d")))
          .isInstanceOf(ClosedFileSystemException.class);
    }
  }

  @Test
  void aCacheClosesOnlyOnceAReaderHasLetGoOfItsBlock() throws IOException {
    AtomicReference<FileSystem> other = new AtomicReference<>(files);
    List<List<String>> heldAtClose = new ArrayList<>();
    other.set(
        image.mountThrough(
            cache ->
                (BlockCache)
                    Proxy.newProxyInstance(
                        BlockCache.class.getClassLoader(),
                        new Class<?>[] {BlockCache.class},
                        (proxy, method, arguments) -> {
                          if (method.getName().equals("close")) {
                            heldAtClose.add(cache.holds());
                          }
                          Object result = method.invoke(cache, arguments);
                          if (method.getName().equals("get")) {
                            requireNonNull(other.get()).close();
                          }
                          return result;
                        })));
    Path file = requireNonNull(other.get()).getPath("d/a.jar");
    assertThatThrownBy(() -> Files.size(file)).isInstanceOf(ClosedFileSystemException.class);
    assertThat(heldAtClose).isNotEmpty().allMatch(List::isEmpty);
  }
}
