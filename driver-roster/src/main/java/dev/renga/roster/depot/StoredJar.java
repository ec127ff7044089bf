package dev.renga.roster.depot;

import dev.renga.roster.internal.addon.Overrides;
import dev.renga.roster.internal.content.BundleFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Version;
import org.osgi.resource.Resource;

/** A jar that a depot has copied for itself, and that goes with the depot. */
public final class StoredJar implements StoredBundle {
  private final String origin;
  private final Path copy;
  private final BundleFile manifest;

  private StoredJar(String origin, Path copy) throws IOException {
    this.origin = origin;
    this.copy = copy;
    this.manifest = BundleFile.read(copy);
  }

  /**
   * Copies and checks a jar, with the add-on info of its extended attributes in force. If that info
   * is all that would tell it from an installed bundle, the copy's version gets the qualifier
   * {@code attributes}, so that it can be installed too, and ranks higher.
   *
   * @param file on any file system, which is not needed afterwards
   * @param copy on the default file system; the caller's to delete
   * @throws IOException with the cause in one line that does not name the file
   */
  public static StoredJar copyOf(Path file, Path copy, String origin, BundleContext context)
      throws IOException {
    Overrides.snapshot(file, copy);
    StoredJar jar = new StoredJar(origin, copy);
    if (jar.manifest.installedTwin(context).isEmpty() || !Overrides.areIn(copy)) {
      return jar;
    }
    Version own = jar.version();
    String qualifier =
        own.getQualifier() + (own.getQualifier().isEmpty() ? "" : "-") + "attributes";
    Overrides.setVersion(
        copy, new Version(own.getMajor(), own.getMinor(), own.getMicro(), qualifier));
    return new StoredJar(origin, copy);
  }

  @Override
  public String origin() {
    return origin;
  }

  @Override
  public String symbolicName() {
    return manifest.symbolicName();
  }

  @Override
  public Version version() {
    return manifest.version();
  }

  @Override
  public Resource resource() {
    return manifest.resource();
  }

  @Override
  public Optional<String> sha256() {
    return Optional.empty();
  }

  @Override
  public InputStream open() throws IOException {
    return Files.newInputStream(copy);
  }

  @Override
  public boolean outlivesDepot() {
    return false;
  }
}
