package dev.renga.bench;

import dev.renga.driver.Match;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Collection;
import java.util.Map;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;

/** Makes driver bundles that have rules and no code. */
public final class EmptyDriver {
  private EmptyDriver() {}

  /**
   * The bytes of a jar.
   *
   * @param rules the attributes of each clause, such as {@code bus=pci;vendor-id=0x1af4}
   * @param headers further headers of its manifest
   */
  public static byte[] jar(String driver, Collection<String> rules, Map<String, String> headers)
      throws IOException {
    Manifest manifest = new Manifest();
    Attributes main = manifest.getMainAttributes();
    main.putValue("Manifest-Version", "1.0");
    main.putValue("Bundle-ManifestVersion", "2");
    main.putValue("Bundle-SymbolicName", "bench." + driver);
    main.putValue("Bundle-Version", "1.0.0");
    String start = Match.NAMESPACE + ";driver=" + driver + ";";
    main.putValue("Provide-Capability", start + String.join("," + start, rules));
    headers.forEach(main::putValue);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    new JarOutputStream(bytes, manifest).close();
    return bytes.toByteArray();
  }
}
