package dev.renga.release;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Writes the Karaf features, with their bundles, as a KAR file. They are derived from the
 * distribution's folders, so a new bundle needs no mention here.
 */
public final class KarafArchive {
  /** What Karaf has of its own, and what serves the launcher alone. */
  private static final Pattern LEFT_OUT =
      Pattern.compile("org\\.apache\\.felix\\.gogo\\..*|jline|session");

  /** Declarative Services, which Karaf installs from here only if it has none. */
  private static final Pattern FALLBACK =
      Pattern.compile(
          "org\\.apache\\.felix\\.scr|org\\.osgi\\.(service\\.component|util\\.(function|promise))");

  private static final LocalDateTime FIXED_TIME = LocalDateTime.of(2026, 1, 1, 0, 0);

  private static final String FEATURES =
      """
      <?xml version="1.0" encoding="UTF-8"?>
      <features xmlns="http://karaf.apache.org/xmlns/features/v1.6.0" name="renga-%1$s">
        <feature name="renga" version="%1$s" description="Renga, with its drivers and machines">
          <feature>shell</feature>
      %2$s  </feature>
        <feature name="renga-web" version="%1$s" description="Renga's Devices tab, health check and inventory">
          <feature version="%1$s">renga</feature>
      %3$s  </feature>
      </features>
      """;

  private record Coordinates(String group, String artifact, String version) {
    String url() {
      return "mvn:" + group + "/" + artifact + "/" + version;
    }

    String entry(String suffix) {
      return "repository/%s/%2$s/%3$s/%2$s-%3$s%4$s"
          .formatted(group.replace('.', '/'), artifact, version, suffix);
    }
  }

  private final Map<String, byte[]> entries = new LinkedHashMap<>();

  private KarafArchive() {}

  /** Takes the distribution's folder, its version, and the file to write. */
  public static void main(String[] arguments) throws IOException {
    new KarafArchive().write(Path.of(arguments[0], "bundles"), arguments[1], Path.of(arguments[2]));
  }

  private void write(Path bundles, String version, Path archive) throws IOException {
    String core =
        add(List.of(bundles.resolve("platform/org.apache.felix.scr.jar")), true)
            + add(jarsIn(bundles.resolve("libraries")), false)
            + add(jarsIn(bundles.resolve("services")), true)
            + add(jarsIn(bundles.resolve("drivers")), false);
    String web = add(List.of(bundles.resolve("web/web.jar")), true);
    entries.put(
        new Coordinates("dev.renga", "karaf", version).entry("-features.xml"),
        FEATURES.formatted(version, core, web).getBytes(UTF_8));
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(archive))) {
      for (Map.Entry<String, byte[]> each : entries.entrySet()) {
        ZipEntry entry = new ZipEntry(each.getKey());
        entry.setTimeLocal(FIXED_TIME);
        zip.putNextEntry(entry);
        zip.write(each.getValue());
      }
    }
  }

  /** Puts the jars into the archive, and returns their lines of a feature. */
  private String add(List<Path> jars, boolean start) throws IOException {
    StringBuilder lines = new StringBuilder();
    for (Path jar : jars) {
      Coordinates coordinates = coordinates(jar);
      entries.put(coordinates.entry(".jar"), Files.readAllBytes(jar));
      boolean fallback = FALLBACK.matcher(coordinates.artifact()).matches();
      lines.append(
          "    <bundle start=\"%s\" dependency=\"%s\">%s</bundle>\n"
              .formatted(start || fallback, fallback, coordinates.url()));
    }
    return lines.toString();
  }

  private static List<Path> jarsIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.filter(jar -> !LEFT_OUT.matcher(artifact(jar)).matches()).sorted().toList();
    }
  }

  private static String artifact(Path jar) {
    return jar.getFileName().toString().replaceFirst("\\.jar$", "");
  }

  /** Where Maven has the jar. One that does not say gets a place that only this archive has. */
  private static Coordinates coordinates(Path file) throws IOException {
    String artifact = artifact(file);
    try (JarFile jar = new JarFile(file.toFile())) {
      Optional<JarEntry> described =
          jar.stream()
              .filter(entry -> entry.getName().endsWith("/" + artifact + "/pom.properties"))
              .findFirst();
      if (described.isEmpty()) {
        String version = jar.getManifest().getMainAttributes().getValue("Bundle-Version");
        return new Coordinates("dev.renga.bundled", artifact, version);
      }
      Properties pom = new Properties();
      try (InputStream in = jar.getInputStream(described.get())) {
        pom.load(in);
      }
      return new Coordinates(pom.getProperty("groupId"), artifact, pom.getProperty("version"));
    }
  }
}
