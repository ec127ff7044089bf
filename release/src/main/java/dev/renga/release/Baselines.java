package dev.renga.release;

import aQute.bnd.differ.Baseline;
import aQute.bnd.differ.DiffPluginImpl;
import aQute.bnd.osgi.Jar;
import aQute.bnd.osgi.Processor;
import aQute.bnd.service.diff.Delta;
import aQute.bnd.service.diff.Diff;
import aQute.bnd.service.diff.Type;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.stream.Stream;

/**
 * Has bnd check the versions of the exported packages against an earlier distribution. bnd's own
 * Maven plug-in wants the earlier build in a repository, under a lower version.
 */
public final class Baselines {
  private Baselines() {}

  /** Takes the folders of this distribution and of the earlier one, and throws if they clash. */
  public static void main(String[] arguments) throws Exception {
    List<String> breaks = compare(Path.of(arguments[0]), Path.of(arguments[1]));
    if (!breaks.isEmpty()) {
      throw new IllegalStateException(
          "the API breaks with " + arguments[1] + ":\n" + String.join("\n", breaks));
    }
  }

  /** The packages whose version does not admit to their change, each with its changes beneath. */
  static List<String> compare(Path current, Path earlier) throws Exception {
    Map<String, Path> before = exporters(earlier);
    if (before.isEmpty()) {
      throw new IOException(earlier + " is no unpacked distribution: it has none of Renga's API");
    }
    Map<String, Path> now = exporters(current);
    List<String> breaks = new ArrayList<>();
    for (Map.Entry<String, Path> old : before.entrySet()) {
      Path successor = now.get(old.getKey());
      if (successor == null) {
        breaks.add("the bundle " + old.getKey() + " is gone, or exports nothing now");
      } else {
        compareBundle(successor, old.getValue(), breaks);
      }
    }
    return breaks;
  }

  private static void compareBundle(Path current, Path earlier, List<String> breaks)
      throws Exception {
    try (Processor reporter = new Processor();
        Jar newer = new Jar(current.toFile());
        Jar older = new Jar(earlier.toFile())) {
      for (Baseline.Info info :
          new Baseline(reporter, new DiffPluginImpl()).baseline(newer, older, null)) {
        if (info.packageDiff.getDelta() == Delta.REMOVED) {
          breaks.add("the package " + info.packageName + " is gone");
        } else if (info.mismatch) {
          breaks.add(
              "%s was %s and is %s, but must be %s"
                  .formatted(
                      info.packageName,
                      info.olderVersion,
                      info.newerVersion,
                      info.suggestedVersion));
          addChanges(info.packageDiff, "", breaks);
        }
      }
    }
  }

  private static void addChanges(Diff parent, String within, List<String> lines) {
    for (Diff diff : parent.getChildren()) {
      String name = within + " " + diff.getName();
      if (diff.getType() == Type.VERSION) {
        continue;
      }
      if (diff.getDelta() == Delta.ADDED || diff.getDelta() == Delta.REMOVED) {
        lines.add("  " + diff.getDelta() + name);
      } else {
        addChanges(diff, name, lines);
      }
    }
  }

  /** Renga's bundles that export a package, by symbolic name. */
  static Map<String, Path> exporters(Path distribution) throws IOException {
    Map<String, Path> found = new TreeMap<>();
    if (!Files.isDirectory(distribution)) {
      return found;
    }
    try (Stream<Path> files = Files.walk(distribution.toRealPath())) {
      for (Path file : files.filter(each -> each.toString().endsWith(".jar")).toList()) {
        Attributes headers = headers(file);
        String name = String.valueOf(headers.getValue("Bundle-SymbolicName"));
        if (name.startsWith("dev.renga.") && headers.getValue("Export-Package") != null) {
          found.put(name, file);
        }
      }
    }
    return found;
  }

  static Attributes headers(Path file) throws IOException {
    try (JarFile jar = new JarFile(file.toFile())) {
      Manifest manifest = jar.getManifest();
      return manifest == null ? new Attributes() : manifest.getMainAttributes();
    }
  }
}
