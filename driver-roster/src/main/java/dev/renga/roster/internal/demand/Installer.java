package dev.renga.roster.internal.demand;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.roster.depot.StoredBundle;
import dev.renga.roster.internal.content.BundleContent;
import dev.renga.roster.internal.content.BundleFile;
import dev.renga.roster.internal.files.Jars;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.shared.Housekeeper;
import dev.renga.roster.internal.shared.Problems;
import dev.renga.roster.internal.shared.Shared;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.osgi.framework.Bundle;

/** Copies stored bundles, checks them, and installs all of them or none. */
final class Installer {
  /** How the locations start. They are no URLs, so that no update can get round the checks. */
  private static final String KEPT = "depot:kept/";

  private static final String LENT = "depot:lent/";

  private final Shared shared;
  private final Path drafts;

  /** The bundles that go with their depot, by location. For the housekeeper alone. */
  private final Map<String, StoredBundle> lent = new HashMap<>();

  Installer(Shared shared) {
    this.shared = shared;
    this.drafts = shared.data().resolve("fetching");
    // What a killed process left.
    File[] stale = drafts.toFile().listFiles();
    for (File draft : stale == null ? new File[0] : stale) {
      draft.delete();
    }
  }

  static boolean isFetched(Bundle bundle) {
    return bundle.getLocation().startsWith(KEPT) || bundle.getLocation().startsWith(LENT);
  }

  /** Whether any bundle is to go with its depot. For the housekeeper. */
  boolean hasLent() {
    return !lent.isEmpty();
  }

  /** Installs in the order given, once every jar has passed. Not for the housekeeper. */
  void install(List<StoredBundle> bundles) throws IOException {
    Map<StoredBundle, Path> jars = new LinkedHashMap<>();
    try {
      for (StoredBundle bundle : bundles) {
        Path jar = Files.createTempFile(Files.createDirectories(drafts), null, ".jar");
        jars.put(bundle, jar);
        copy(bundle, jar);
      }
      shared.housekeeper().await(() -> installAll(jars));
    } finally {
      for (Path jar : jars.values()) {
        Files.deleteIfExists(jar);
      }
    }
  }

  /** Uninstalls the bundles that go with their depot, and are not in stock. For the housekeeper. */
  void uninstallOrphans(List<StoredBundle> stock) throws IOException {
    lent.values().retainAll(stock);
    List<Bundle> orphans = new ArrayList<>();
    for (Bundle bundle : shared.context().getBundles()) {
      if (bundle.getLocation().startsWith(LENT) && !lent.containsKey(bundle.getLocation())) {
        orphans.add(bundle);
      }
    }
    uninstall(orphans);
  }

  private static void copy(StoredBundle bundle, Path jar) throws IOException {
    String subject = "cannot fetch " + label(bundle) + ": ";
    String digest;
    try (InputStream in = bundle.open()) {
      digest = Jars.copy(in, jar);
    } catch (IOException | RuntimeException failed) {
      throw new IOException(subject + Words.reason(failed));
    }
    String wanted = bundle.sha256().orElse(digest).toLowerCase(Locale.ROOT);
    if (!wanted.equals(digest)) {
      throw new UnusableDeviceException(
          subject + "wrong hash: its SHA-256 is " + digest + ", not " + Words.oneLine(wanted));
    }
    try {
      BundleFile file = BundleFile.read(jar);
      if (!file.symbolicName().equals(bundle.symbolicName())
          || !file.version().equals(bundle.version())) {
        throw new IOException("the jar holds " + file.symbolicName() + " " + file.version());
      }
    } catch (IOException unusable) {
      throw new UnusableDeviceException(subject + Words.reason(unusable));
    }
  }

  private void installAll(Map<StoredBundle, Path> jars) throws IOException {
    List<Bundle> installed = new CopyOnWriteArrayList<>();
    for (Map.Entry<StoredBundle, Path> jar : jars.entrySet()) {
      StoredBundle bundle = jar.getKey();
      // Another driver's fetch may have brought a library since this one was resolved.
      if (Resolution.installedTwin(shared.context(), bundle).isEmpty()) {
        String location = freeLocation(bundle);
        try {
          Housekeeper.aside(
              Housekeeper.FRAMEWORK_SECONDS,
              () -> {
                try (InputStream in = Files.newInputStream(jar.getValue())) {
                  installed.add(shared.context().installBundle(location, in));
                }
              });
        } catch (IOException refused) {
          uninstall(installed);
          throw new IOException("cannot install " + label(bundle) + ": " + Words.reason(refused));
        }
        if (!bundle.outlivesDepot()) {
          lent.put(location, bundle);
        }
        Problems.note("installed " + label(bundle));
      }
    }
  }

  /** The plain location is taken if the user has updated that bundle to another version. */
  private String freeLocation(StoredBundle bundle) {
    String plain =
        (bundle.outlivesDepot() ? KEPT : LENT) + bundle.symbolicName() + "/" + bundle.version();
    String free = plain;
    for (int n = 2; shared.context().getBundle(free) != null; n++) {
      free = plain + "#" + n;
    }
    return free;
  }

  private void uninstall(List<Bundle> bundles) throws IOException {
    for (Bundle bundle : bundles) {
      Housekeeper.aside(Housekeeper.FRAMEWORK_SECONDS, bundle::uninstall);
    }
    if (!bundles.isEmpty()) {
      BundleContent.refresh(shared.wiring(), bundles);
    }
  }

  private static String label(StoredBundle bundle) {
    return Words.oneLine(
        bundle.symbolicName() + " " + bundle.version() + " from " + bundle.origin());
  }
}
