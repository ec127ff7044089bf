package dev.renga.session.internal;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Constants;

/**
 * Where a user said that a bundle is.
 *
 * @param location the URL, which becomes the bundle's location
 * @param file the file, if it is a local one
 */
record BundleSource(String location, @Nullable Path file) {
  private static final int TIME_LIMIT_MILLIS = 30_000;

  /** Reads a path or a URL. A file that exists wins over a URL that is spelt the same. */
  static BundleSource of(String text, Path folder) {
    if (Files.exists(folder.resolve(text)) || !text.matches("[a-zA-Z][a-zA-Z0-9+.-]+:.*")) {
      return local(folder.resolve(text));
    }
    if (!text.startsWith("file:")) {
      return new BundleSource(text, null);
    }
    URI uri = URI.create(text.replace(" ", "%20"));
    return local(folder.resolve(uri.isOpaque() ? uri.getSchemeSpecificPart() : uri.getPath()));
  }

  /** The file that an installed bundle's location names, if it names one. */
  static Optional<BundleSource> ofLocation(String location) {
    try {
      return location.startsWith("file:/")
          ? Optional.of(of(location, Path.of("")))
          : Optional.empty();
    } catch (IllegalArgumentException noUri) {
      return Optional.empty();
    }
  }

  private static BundleSource local(Path file) {
    return new BundleSource(file.normalize().toFile().toURI().toString(), file);
  }

  /** Opens the jar. A local one is checked first, as Felix takes any zip file for a bundle. */
  InputStream open() throws IOException {
    if (file != null) {
      check(file);
      return Files.newInputStream(file);
    }
    URLConnection connection = URI.create(location).toURL().openConnection();
    connection.setConnectTimeout(TIME_LIMIT_MILLIS);
    connection.setReadTimeout(TIME_LIMIT_MILLIS);
    return connection.getInputStream();
  }

  private static void check(Path file) throws IOException {
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new IOException(file + " is not a plain file");
    }
    try (JarFile jar = new JarFile(file.toFile(), false)) {
      Manifest manifest = jar.getManifest();
      if (manifest == null
          || manifest.getMainAttributes().getValue(Constants.BUNDLE_SYMBOLICNAME) == null) {
        throw new IOException(file + " is a jar but no bundle: it has no Bundle-SymbolicName");
      }
    } catch (ZipException e) {
      throw new IOException(file + " is not a jar, or not a whole one", e);
    }
  }
}
