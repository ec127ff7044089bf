package dev.renga.release;

import static org.assertj.core.api.Assertions.assertThat;

import aQute.bnd.header.Attrs;
import aQute.bnd.header.Parameters;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.jar.Attributes;
import java.util.jar.JarInputStream;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.w3c.dom.NodeList;

/** The built distribution and its Karaf archive, as files. */
class ReleaseIT {
  private static final Path DISTRIBUTION = Path.of(System.getProperty("renga.distribution"));

  /** The packages that Karaf has, with its shell feature. */
  private static final String IN_KARAF =
      "javax?\\..*|jdk\\.net|sun\\.misc|org\\.(xml|w3c|slf4j|jline).*|org\\.apache\\.felix\\.service\\..*"
          + "|org\\.osgi\\.(dto|framework|resource|util\\.tracker).*"
          + "|org\\.osgi\\.service\\.(cm|event|log|metatype|resolver|url).*";

  private static Parameters header(Attributes bundle, String name) {
    return new Parameters(bundle.getValue(name));
  }

  /** The manifests of the bundles that the features name, found as Karaf would find them. */
  private static List<Attributes> featuredBundles() throws Exception {
    List<Attributes> bundles = new ArrayList<>();
    try (FileSystem kar = FileSystems.newFileSystem(Path.of(System.getProperty("renga.kar")));
        Stream<Path> files = Files.walk(kar.getPath("repository"))) {
      Path features =
          files.filter(file -> file.toString().endsWith(".xml")).findAny().orElseThrow();
      NodeList urls =
          DocumentBuilderFactory.newInstance()
              .newDocumentBuilder()
              .parse(Files.newInputStream(features))
              .getElementsByTagName("bundle");
      for (int i = 0; i < urls.getLength(); i++) {
        String[] id = urls.item(i).getTextContent().split("[:/]");
        Path jar =
            kar.getPath(
                "repository", id[1].replace('.', '/'), id[2], id[3], id[2] + "-" + id[3] + ".jar");
        try (JarInputStream in = new JarInputStream(Files.newInputStream(jar))) {
          bundles.add(in.getManifest().getMainAttributes());
        }
      }
    }
    return bundles;
  }

  @Test
  void theKarafFeaturesHaveEveryBundleThatIsNotTheLaunchersOwn() throws Exception {
    List<String> ours = new ArrayList<>();
    try (Stream<Path> files = Files.walk(DISTRIBUTION.resolve("bundles"))) {
      for (Path jar : files.filter(Files::isRegularFile).toList()) {
        ours.add(Baselines.headers(jar).getValue("Bundle-SymbolicName"));
      }
    }
    ours.removeIf(name -> !name.startsWith("dev.renga."));
    ours.removeAll(List.of("dev.renga.session", "dev.renga.web-guard"));
    assertThat(featuredBundles())
        .map(bundle -> bundle.getValue("Bundle-SymbolicName"))
        .contains("dev.renga.manager")
        .containsAll(ours);
  }

  @Test
  void theKarafFeaturesImportNothingThatKarafLacks() throws Exception {
    Set<String> needed = new HashSet<>();
    Set<String> offered = new HashSet<>();
    for (Attributes bundle : featuredBundles()) {
      offered.addAll(header(bundle, "Export-Package").keySet());
      for (Map.Entry<String, Attrs> each : header(bundle, "Import-Package").entrySet()) {
        if (!"optional".equals(each.getValue().get("resolution:"))) {
          needed.add(each.getKey());
        }
      }
    }
    assertThat(needed).isNotEmpty();
    needed.removeIf(name -> offered.contains(name) || name.matches(IN_KARAF));
    assertThat(needed).isEmpty();
  }

  @Test
  @DisabledIfSystemProperty(
      named = "quick",
      matches = ".*",
      disabledReason = "not in a quick build")
  void everyPublishedApiHasItsSourcesAndJavadoc() throws IOException {
    Map<String, Path> published = Baselines.exporters(DISTRIBUTION.resolve("repository"));
    assertThat(published).containsKey("dev.renga.api");
    for (Path jar : published.values()) {
      String stem = jar.toString().replaceFirst("\\.jar$", "");
      try (FileSystem sources = FileSystems.newFileSystem(Path.of(stem + "-sources.jar"));
          FileSystem javadoc = FileSystems.newFileSystem(Path.of(stem + "-javadoc.jar"))) {
        for (String name : header(Baselines.headers(jar), "Export-Package").keySet()) {
          assertThat(sources.getPath(name.replace('.', '/'), "package-info.java")).exists();
          assertThat(javadoc.getPath(name.replace('.', '/'), "package-summary.html")).exists();
        }
      }
    }
  }

  @Test
  void everyExportedPackageStatesItsOwnVersion() throws IOException {
    Map<String, Path> exporters = Baselines.exporters(DISTRIBUTION);
    assertThat(exporters).containsKey("dev.renga.api");
    for (Path jar : exporters.values()) {
      assertThat(header(Baselines.headers(jar), "Export-Package"))
          .allSatisfy(
              (name, attributes) -> assertThat(attributes.getVersion()).as(name).isNotNull());
    }
  }
}
