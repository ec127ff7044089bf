package dev.renga.roster.internal.addon;

import dev.renga.attribute.TypedValue;
import dev.renga.roster.AddOns;
import dev.renga.roster.internal.content.BundleFile;
import dev.renga.roster.internal.files.Jars;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.Consumer;
import java.util.jar.Manifest;
import java.util.stream.Collectors;
import org.osgi.framework.Bundle;
import org.osgi.framework.Constants;
import org.osgi.framework.Version;

/**
 * Writes a file's attributes into the manifest of the copy that is installed. So the framework, a
 * rollback and the next boot all see them, and nothing else need remember them.
 */
public final class Overrides {
  private Overrides() {}

  /**
   * Copies a jar, and returns the SHA-256 of the copy. Messages do not name the file.
   *
   * @throws IOException also if an attribute cannot be used: without it, the driver might take
   *     nodes that it was meant to leave
   */
  public static String snapshot(Path file, Path copy) throws IOException {
    String digest = Jars.snapshot(file, copy);
    SortedMap<String, TypedValue> attributes = Fields.ofAttributes(file);
    if (attributes.isEmpty()) {
      return digest;
    }
    Edit both = new Edit(AddOnFiles.headers(copy), attributes, AddOns.Place.BOTH);
    List<String> problems = both.info().attributeProblems();
    if (!problems.isEmpty()) {
      throw new IOException(problems.get(0));
    }
    if (both.fields().equals(both.manifest)) {
      return digest;
    }
    String names =
        attributes.keySet().stream().map(Fields::escape).collect(Collectors.joining(","));
    return change(
        copy,
        manifest -> {
          Fields.toManifest(both.fields(), manifest);
          Fields.put(manifest, Fields.APPLIED_HEADER, names);
        });
  }

  /** The manifest that a {@link #snapshot} would have, if the file's attributes change it. */
  public static Optional<BundleFile> applied(Path file) throws IOException {
    if (Fields.ofAttributes(file).isEmpty()) {
      return Optional.empty();
    }
    Path copy = Files.createTempFile("renga", ".jar");
    try {
      snapshot(file, copy);
      return areIn(copy) ? Optional.of(BundleFile.read(copy)) : Optional.empty();
    } finally {
      Files.deleteIfExists(copy);
    }
  }

  /** Whether attributes have changed the manifest of a copy. */
  public static boolean areIn(Path copy) throws IOException {
    return Jars.headers(copy).containsKey(Fields.APPLIED_HEADER);
  }

  /** Whether attributes have changed the manifest of an installed bundle. */
  public static boolean areIn(Bundle bundle) {
    return bundle.getHeaders("").get(Fields.APPLIED_HEADER) != null;
  }

  /** Gives a copy another bundle version. */
  public static void setVersion(Path copy, Version version) throws IOException {
    change(copy, manifest -> Fields.put(manifest, Constants.BUNDLE_VERSION, version.toString()));
  }

  private static String change(Path copy, Consumer<Manifest> change) throws IOException {
    Path changed = copy.resolveSibling(copy.getFileName() + ".tmp");
    try {
      Manifests.rewrite(copy, new BufferedOutputStream(Files.newOutputStream(changed)), change);
      return Jars.snapshot(changed, copy);
    } finally {
      Files.deleteIfExists(changed);
    }
  }
}
