package dev.renga.bootvolume;

import dev.renga.roster.depot.Depot;
import dev.renga.roster.depot.Stock;
import dev.renga.roster.depot.StoredBundle;
import dev.renga.roster.depot.StoredJar;
import java.io.File;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;

/**
 * Copies of the jars in the volume's {@code /drivers}. A driver is fetched just when the tree is
 * changing, maybe beneath the volume, so nothing is read from that later.
 */
@Component(
    service = {Depot.class, VolumeDepot.class},
    immediate = true)
public final class VolumeDepot implements Depot {
  private static final System.Logger LOG = System.getLogger(VolumeDepot.class.getName());
  private static final String LABEL_PROPERTY = "renga.boot-volume";
  private static final String FOLDER = "/drivers";
  private static final int MAX_ENTRIES = 10_000;
  private static final long MAX_BYTES = 2L << 30;

  private final BundleContext context;
  private final File copies;
  private final Optional<String> label;
  private final AtomicBoolean sought = new AtomicBoolean();
  private volatile Stock stock = Stock.EMPTY;
  private volatile boolean ready;

  /** Starts empty, whatever a killed process left. */
  @Activate
  public VolumeDepot(BundleContext context) {
    this.context = context;
    copies = context.getDataFile("copies");
    label = Optional.ofNullable(context.getProperty(LABEL_PROPERTY));
    deleteCopies();
  }

  /** The label to look for. Only the first caller gets it: there is one look, at boot. */
  Optional<String> takeLabel() {
    return sought.getAndSet(true) ? Optional.empty() : label;
  }

  @Override
  public Stock stock() {
    return stock;
  }

  @Override
  public boolean isReady() {
    return ready || label.isEmpty();
  }

  /** Copies the drivers. A jar that cannot be used is a problem, and spoils no other. */
  void fill(FileSystem volume) throws IOException {
    String name = "boot volume " + label.orElseThrow();
    List<StoredBundle> bundles = new ArrayList<>();
    List<String> problems = new ArrayList<>();
    List<Path> files = List.of();
    try {
      files = list(volume.getPath(FOLDER));
    } catch (NoSuchFileException | NotDirectoryException absent) {
      problems.add(name + " has no folder " + FOLDER);
    }
    Path folder = Files.createDirectories(copies.toPath());
    Map<String, Path> byIdentity = new HashMap<>();
    long room = MAX_BYTES;
    for (Path file : files) {
      try {
        if (!file.toString().toLowerCase(Locale.ROOT).endsWith(".jar")) {
          throw new IOException("its name does not end in .jar");
        }
        if (Files.size(file) > room) {
          throw new IOException("the jars hold over 2 GiB together");
        }
        room -= Files.size(file);
        Path copy = folder.resolve(bundles.size() + ".jar");
        StoredJar jar = StoredJar.copyOf(file, copy, name + ", " + file, context);
        Path twin = byIdentity.putIfAbsent(jar.symbolicName() + " " + jar.version(), file);
        if (twin != null) {
          throw new IOException("it has the name and version of " + twin);
        }
        bundles.add(jar);
      } catch (NoSuchFileException dangling) {
        problems.add(name + ": " + file + " is ignored: it links to nothing on the volume");
      } catch (IOException unusable) {
        problems.add(name + ": " + file + " is ignored: " + unusable.getMessage());
      }
    }
    LOG.log(Level.INFO, "read " + bundles.size() + " bundles from the " + name);
    stock = new Stock(bundles, problems, "");
    ready = true;
  }

  /** The files, by name. Folders and hidden files are passed over. */
  private static List<Path> list(Path folder) throws IOException {
    List<Path> files = new ArrayList<>();
    int entries = 0;
    try (DirectoryStream<Path> listing = Files.newDirectoryStream(folder)) {
      for (Path file : listing) {
        if (++entries > MAX_ENTRIES) {
          throw new IOException(FOLDER + " has over 10,000 entries");
        }
        if (!file.getFileName().toString().startsWith(".") && !Files.isDirectory(file)) {
          files.add(file);
        }
      }
    } catch (DirectoryIteratorException failed) {
      throw failed.getCause();
    }
    files.sort(Comparator.comparing(Path::toString));
    return files;
  }

  @Deactivate
  void deleteCopies() {
    File[] files = copies.listFiles();
    for (File file : files == null ? new File[0] : files) {
      if (!file.delete()) {
        LOG.log(Level.INFO, "cannot delete " + file);
      }
    }
  }
}
