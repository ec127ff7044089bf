package dev.renga.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.renga.session.link.Lines;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/**
 * Writes the project of {@code renga new-driver}. It gets its own copy of the distribution's Maven
 * repository, and so outlives a move of either. The copy's version ends in a hash of its content,
 * since Maven never looks again at a release that it has once put into {@code ~/.m2}.
 */
final class DriverProject {
  private static final String GROUP = "dev/renga";

  private final Path repository;
  private final String version;

  /** Takes the distribution's repository, whose artifacts all have this version. */
  DriverProject(Path repository, String version) {
    this.repository = repository;
    this.version = version;
  }

  static void run(Request.NewDriver request) throws IOException, UsageException {
    String name = request.name().text();
    for (Distribution.Jar jar : Distribution.ofLauncher(false).jars()) {
      if (jar.kind() == Distribution.Kind.DRIVER && jar.name().equals(name)) {
        throw new UsageException("Renga has a driver named " + name + "; try my-" + name);
      }
    }
    String version = Main.class.getPackage().getImplementationVersion();
    new DriverProject(Distribution.root().resolve("repository"), version)
        .write(request.name(), request.folder());
    System.out.println(
        Lines.escape("Wrote the driver " + name + " to " + request.folder() + ". There, run:"));
    System.out.println("  mvn verify");
    System.out.println("  renga -c 'install target/" + name + ".jar' -c devfs:ls");
  }

  /** Fills a folder that is absent or empty. If that fails, what was written is taken away. */
  void write(DriverName name, Path folder) throws IOException {
    boolean existed = Files.exists(folder, LinkOption.NOFOLLOW_LINKS);
    if (existed && !Files.isDirectory(folder)) {
      throw new IOException(folder + " is not a folder; name a new or empty one");
    }
    if (existed && !isEmpty(folder)) {
      throw new IOException(folder + " is not empty; name a new or empty folder");
    }
    Map<String, byte[]> files = contents(name);
    Deque<Path> made = new ArrayDeque<>();
    try {
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        Path path = folder.resolve(file.getKey());
        makeFolder(path.getParent(), made);
        made.push(Files.createFile(path));
        Files.write(path, file.getValue());
      }
    } catch (IOException e) {
      made.forEach(path -> path.toFile().delete());
      throw new IOException("cannot write the project: " + Lines.describe(e), e);
    }
  }

  private Map<String, byte[]> contents(DriverName name) throws IOException {
    Map<Path, byte[]> artifacts = artifacts();
    String stamped = version + "-" + digest(artifacts.values());
    Map<String, byte[]> files = new TreeMap<>();
    Pattern ours =
        Pattern.compile(
            "(<groupId>dev\\.renga</groupId>\\s*<artifactId>[^<]*</artifactId>\\s*<version>)[^<]*");
    artifacts.forEach(
        (path, bytes) ->
            files.put(
                "renga/" + path.toString().replace(version, stamped),
                path.toString().endsWith(".pom")
                    ? ours.matcher(new String(bytes, UTF_8))
                        .replaceAll("$1" + stamped)
                        .getBytes(UTF_8)
                    : bytes));
    String source = "/java/" + name.packageName().replace('.', '/') + "/" + name.className();
    Map<String, String> templates =
        Map.of(
            "pom.xml", "pom.xml",
            "README.md", "README.md",
            "gitignore", ".gitignore",
            "maven.config", ".mvn/maven.config",
            "Driver.java", "src/main" + source + ".java",
            "DriverTest.java", "src/test" + source + "Test.java");
    for (Map.Entry<String, String> template : templates.entrySet()) {
      String text =
          template(template.getKey())
              .replace("{{name}}", name.text())
              .replace("{{package}}", name.packageName())
              .replace("{{class}}", name.className())
              .replace("{{version}}", stamped);
      files.put(template.getValue(), text.getBytes(UTF_8));
    }
    return files;
  }

  /** The repository's files in order, by their paths within it. */
  private Map<Path, byte[]> artifacts() throws IOException {
    if (!Files.isDirectory(repository.resolve(GROUP))) {
      throw new IOException("the distribution is incomplete: " + repository + " is missing");
    }
    Map<Path, byte[]> artifacts = new TreeMap<>();
    try (Stream<Path> files = Files.walk(repository.resolve(GROUP))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        artifacts.put(repository.relativize(file), Files.readAllBytes(file));
      }
    }
    return artifacts;
  }

  private static String digest(Collection<byte[]> contents) {
    CRC32 crc = new CRC32();
    contents.forEach(crc::update);
    return HexFormat.of().toHexDigits((int) crc.getValue());
  }

  private static String template(String name) throws IOException {
    try (InputStream in = Main.class.getResourceAsStream("project/" + name + ".template")) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  private static void makeFolder(@Nullable Path folder, Deque<Path> made) throws IOException {
    if (folder != null && !Files.isDirectory(folder)) {
      if (Files.exists(folder)) {
        throw new IOException(folder + " is not a folder");
      }
      makeFolder(folder.getParent(), made);
      made.push(Files.createDirectory(folder));
    }
  }

  private static boolean isEmpty(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.findAny().isEmpty();
    }
  }
}
