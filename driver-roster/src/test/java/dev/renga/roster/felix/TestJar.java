package dev.renga.roster.felix;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.renga.roster.felix.payload.FakeDriver;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.TreeMap;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.zip.ZipEntry;

/** Builds a bundle in memory. */
final class TestJar {
  private static final String IMPORTS = "dev.renga.driver,dev.renga.roster.felix.probe";

  private final Manifest manifest = new Manifest();
  private final Map<String, byte[]> entries = new TreeMap<>();

  private TestJar(String name, String version) {
    header("Manifest-Version", "1.0").header("Bundle-ManifestVersion", "2");
    header("Bundle-SymbolicName", "test." + name).header("Bundle-Version", version);
  }

  /** A bundle with nothing in it. */
  static TestJar plain(String name, String version) {
    return new TestJar(name, version);
  }

  /** A driver for the bus of its own name, whose one component has the tag NAME-VERSION. */
  static TestJar driver(String name, String version) {
    return plain(name, version)
        .clauses("driver=" + name + ";bus=" + name)
        .component("main", name + "-" + version, "");
  }

  static TestJar library(String packageName, String version) {
    return plain(packageName, version)
        .header("Export-Package", packageName + ";version=" + version);
  }

  TestJar header(String name, String value) {
    manifest.getMainAttributes().putValue(name, value);
    return this;
  }

  TestJar clauses(String... clauses) {
    return header("Provide-Capability", "renga.driver;" + String.join(",renga.driver;", clauses));
  }

  TestJar importing(String clause) {
    return header("Import-Package", IMPORTS + "," + clause);
  }

  TestJar entry(String path, String text) {
    entries.put(path, text.getBytes(UTF_8));
    return this;
  }

  /** Adds or replaces a component. {@code more} is further XML inside its description. */
  TestJar component(String name, String tag, String more) {
    String path = FakeDriver.class.getName().replace('.', '/') + ".class";
    try (InputStream in = FakeDriver.class.getResourceAsStream("/" + path)) {
      entries.put(path, in.readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    manifest.getMainAttributes().putIfAbsent(new Attributes.Name("Import-Package"), IMPORTS);
    return header("Service-Component", "OSGI-INF/*.xml")
        .entry(
            "OSGI-INF/" + name + ".xml",
            """
            <scr:component xmlns:scr="http://www.osgi.org/xmlns/scr/v1.3.0" name="%s">
              <property name="tag" value="%s"/>
              <service><provide interface="dev.renga.driver.Driver"/></service>
              %s
              <implementation class="%s"/>
            </scr:component>
            """
                .formatted(name, tag, more, FakeDriver.class.getName()));
  }

  Map<String, String> headers() {
    Map<String, String> headers = new TreeMap<>();
    manifest.getMainAttributes().forEach((name, value) -> headers.put("" + name, "" + value));
    return headers;
  }

  byte[] bytes() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (JarOutputStream jar = new JarOutputStream(bytes, manifest)) {
      for (Map.Entry<String, byte[]> entry : entries.entrySet()) {
        jar.putNextEntry(new ZipEntry(entry.getKey()));
        jar.write(entry.getValue());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  InputStream stream() {
    return new ByteArrayInputStream(bytes());
  }
}
