package dev.renga.launcher;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLConnection;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.zip.CRC32;
import org.osgi.service.url.AbstractURLStreamHandlerService;

/**
 * The bundles that came with the launcher. It also serves their locations, {@code renga:NAME}, as
 * URLs, so that a bundle can be installed and updated from wherever the distribution is now.
 */
final class Distribution extends AbstractURLStreamHandlerService {
  static final String SCHEME = "renga";

  /** What the launcher does with the jars of a folder. They are installed in this order. */
  enum Kind {
    /** Started first. */
    PLATFORM("bundles/platform"),
    /** Not started, unless a flag asks for it. */
    LIBRARY("bundles/libraries"),
    /** Started next. */
    SERVICE("bundles/services"),
    /** Started by the device manager alone. The user may uninstall it. */
    DRIVER("bundles/drivers"),
    /** Started last. Part of the distribution only under {@code --web}. */
    WEB("bundles/web"),
    /** A driver that only the user installs. */
    EXTRA("extras");

    private final String folder;

    Kind(String folder) {
      this.folder = folder;
    }

    boolean isEssential() {
      return this != DRIVER && this != EXTRA;
    }
  }

  /** One bundle. Its name is the file's without {@code .jar}. */
  record Jar(String name, Kind kind, Path file) {
    String location() {
      return SCHEME + ":" + name;
    }

    /** Tells versions apart by content, since moving or unpacking a jar changes its time. */
    String fingerprint() throws IOException {
      byte[] bytes = Files.readAllBytes(file);
      CRC32 crc = new CRC32();
      crc.update(bytes);
      return bytes.length + "-" + Long.toHexString(crc.getValue());
    }
  }

  private final List<Jar> jars = new ArrayList<>();
  private final boolean withWeb;

  Distribution(Path root, boolean withWeb) throws IOException {

    this.withWeb = withWeb;
    for (Kind kind : Kind.values()) {
      if (kind == Kind.WEB && !withWeb) {
        continue;
      }
      Path folder = root.resolve(kind.folder);
      if (Files.isDirectory(folder)) {
        for (Path file : jarsIn(folder)) {
          String name = file.getFileName().toString();
          jars.add(new Jar(name.substring(0, name.length() - ".jar".length()), kind, file));
        }
      } else if (kind != Kind.EXTRA) {
        throw new IOException("the distribution is incomplete: " + folder + " is missing");
      }
    }
  }

  /** The distribution whose {@code lib} folder holds the launcher. */
  static Distribution ofLauncher(boolean withWeb) throws IOException {
    return new Distribution(root(), withWeb);
  }

  /** The folder of {@link #ofLauncher}. */
  static Path root() throws IOException {
    URL launcher = Distribution.class.getProtectionDomain().getCodeSource().getLocation();
    try {
      return Path.of(launcher.toURI()).resolve("../..").normalize();
    } catch (URISyntaxException e) {
      throw new IOException("cannot find the distribution around " + launcher, e);
    }
  }

  boolean hasWeb() {
    return withWeb;
  }

  /** The jars, by kind and then by name. */
  List<Jar> jars() {
    return Collections.unmodifiableList(jars);
  }

  @Override
  public URLConnection openConnection(URL url) throws IOException {
    for (Jar jar : jars) {
      if (jar.name().equals(url.getPath())) {
        return jar.file().toUri().toURL().openConnection();
      }
    }
    throw new FileNotFoundException("the distribution has no " + url.getPath() + ".jar");
  }

  private static List<Path> jarsIn(Path folder) throws IOException {
    List<Path> files = new ArrayList<>();
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
      for (Path file : entries) {
        String name = file.getFileName().toString();
        if (name.endsWith(".jar") && !name.startsWith(".")) {
          files.add(file);
        }
      }
    }
    Collections.sort(files);
    return files;
  }
}
