package dev.renga.roster.internal.folder;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import dev.renga.roster.depot.Unpacker;
import dev.renga.roster.internal.content.BundleFile;
import dev.renga.roster.internal.files.Jars;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.osgi.framework.ServiceReference;

/**
 * The jars of packs, in a folder for each pack's SHA-256. A jar is named for its bundle, so that it
 * keeps its name from one version of a pack to the next.
 */
final class PackStore {
  private final Shared shared;
  private final Path root;
  private final Path work;

  PackStore(Shared shared) {
    this.shared = shared;
    this.root = shared.data().resolve("packs");
    this.work = root.resolve("work");
  }

  boolean canUnpack() {
    return shared.context().getServiceReference(Unpacker.class) != null;
  }

  Path resolve(String digest, String jar) {
    return root.resolve(digest).resolve(jar);
  }

  /** The names of a pack's jars. None if the digest is empty or unknown. */
  List<String> jars(String digest) throws IOException {
    return digest.isEmpty() ? List.of() : names(root.resolve(digest));
  }

  /** Unpacks a pack, unless that has been done, and returns its digest. */
  String add(Path pack) throws IOException {
    delete(work);
    try {
      Path copy = Files.createDirectories(work).resolve("pack");
      String digest;
      try (InputStream in = Files.newInputStream(pack)) {
        digest = Jars.copy(in, copy);
      }
      if (jars(digest).isEmpty()) {
        unpack(copy, work.resolve("all"));
        Path jars = Files.createDirectory(work.resolve("jars"));
        gather(work.resolve("all"), jars);
        Files.move(jars, root.resolve(digest), ATOMIC_MOVE);
      }
      return digest;
    } finally {
      delete(work);
    }
  }

  /** Deletes every other pack's jars. */
  void keepOnly(Set<String> digests) throws IOException {
    for (String name : names(root)) {
      if (!digests.contains(name)) {
        // Out of sight first: half a folder would pass for a smaller pack.
        delete(work);
        if (Files.exists(root.resolve(name))) {
          delete(Files.move(root.resolve(name), work, ATOMIC_MOVE));
        }
      }
    }
  }

  private void unpack(Path pack, Path folder) throws IOException {
    ServiceReference<Unpacker> reference = shared.context().getServiceReference(Unpacker.class);
    Unpacker unpacker = reference == null ? null : shared.context().getService(reference);
    if (unpacker == null) {
      throw new IOException("packs need the bundle dev.renga.packs");
    }
    try {
      unpacker.unpack(pack, folder);
    } finally {
      shared.context().ungetService(reference);
    }
  }

  private static void gather(Path all, Path jars) throws IOException {
    Map<String, Path> identities = new HashMap<>();
    for (Path file : walk(all)) {
      String name = file.getFileName().toString().toLowerCase(Locale.ROOT);
      if (name.endsWith(".jar") && !name.startsWith(".") && Files.isRegularFile(file)) {
        Path entry = all.relativize(file);
        BundleFile bundle = read(file, entry);
        String identity = bundle.symbolicName() + " " + bundle.version();
        Path twin = identities.put(identity, entry);
        if (twin != null) {
          throw new IOException("both " + twin + " and " + entry + " are " + identity);
        }
        String stem = bundle.symbolicName().replaceAll("[^\\w.-]", "_");
        Path free = jars.resolve(stem + ".jar");
        for (int n = 2; Files.exists(free); n++) {
          free = jars.resolve(stem + "+" + n + ".jar");
        }
        Files.move(file, free, ATOMIC_MOVE);
      }
    }
    if (identities.isEmpty()) {
      throw new IOException("it holds no jar");
    }
  }

  private static BundleFile read(Path file, Path entry) throws IOException {
    try {
      return BundleFile.read(file);
    } catch (IOException bad) {
      throw new IOException(entry + ": " + Words.reason(bad));
    }
  }

  private static List<String> names(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(folder)) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    }
  }

  /** Everything in a folder, with children before their parents. */
  private static List<Path> walk(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return files.sorted(Comparator.reverseOrder()).toList();
    }
  }

  private static void delete(Path folder) throws IOException {
    if (Files.exists(folder)) {
      for (Path file : walk(folder)) {
        Files.delete(file);
      }
    }
  }
}
