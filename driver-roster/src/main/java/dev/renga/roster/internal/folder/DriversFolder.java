package dev.renga.roster.internal.folder;

import static dev.renga.roster.internal.folder.FolderBundles.DIGEST;
import static dev.renga.roster.internal.folder.FolderBundles.FAULTY;
import static dev.renga.roster.internal.folder.FolderBundles.LACKING;
import static dev.renga.roster.internal.folder.FolderBundles.REJECTED;
import static dev.renga.roster.internal.folder.FolderBundles.SEEN;

import dev.renga.roster.internal.addon.Overrides;
import dev.renga.roster.internal.bundles.DriverBundles;
import dev.renga.roster.internal.bundles.Rollbacks;
import dev.renga.roster.internal.content.BundleFile;
import dev.renga.roster.internal.content.Needs;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.shared.Problems;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.osgi.framework.Bundle;

/** Makes the installed bundles follow the jars in {@code drivers/}. For the housekeeper alone. */
public final class DriversFolder {
  static final String NAME = "drivers/";

  private final Shared shared;
  private final DriverBundles drivers;
  private final FolderBundles installed;
  private final Packs folder;
  private final Path snapshot;

  /** Files that another bundle is in the way of. They are tried again at every change. */
  private final Set<String> blocked = new TreeSet<>();

  /** By file, content that could not be applied. Each try at an update would restart the driver. */
  private final Map<String, Refusal> refusals = new HashMap<>();

  private record Refusal(String digest, String reason) {}

  /** That of {@link DriverBundles} at the last scan, or -1 before the first. */
  private long generation = -1;

  public DriversFolder(Shared shared, DriverBundles drivers, Path path) {
    this.shared = shared;
    this.drivers = drivers;
    this.installed = new FolderBundles(shared);
    this.folder = new Packs(shared, drivers, installed, path, this::takeMember);
    this.snapshot = shared.data().resolve("snapshot.jar");
  }

  /** Applies what has changed. {@code atOnce} is as in {@link Packs#changes}. */
  public void scan(boolean atOnce) throws IOException {
    Set<String> changed;
    try {
      changed = folder.changes(atOnce);
      shared.problems().clear(NAME);
    } catch (IOException unreadable) {
      shared.problems().set(NAME, List.of("cannot read " + NAME + ": " + Words.reason(unreadable)));
      return;
    }
    if (changed.isEmpty() && folder.isIdle() && generation == drivers.generation()) {
      return;
    }
    if (generation < 0) {
      installed.forgetOvertaken();
    }
    generation = drivers.generation();
    Set<String> present = folder.files();
    Set<String> gone = new TreeSet<>(installed.files());
    gone.removeIf(file -> present.contains(file) || folder.packOf(file).isPresent());
    changed.addAll(blocked);
    // Arrivals come first, since one may be a departure under a new name.
    for (String file : changed) {
      if (present.contains(file)) {
        take(file, gone);
      } else {
        blocked.remove(file);
        refusals.remove(file);
        shared.problems().clear(NAME + file);
      }
    }
    gone.forEach(this::remove);
    folder.follow();
    for (String file : present) {
      if (blocked.contains(file) || lacksNoMore(file)) {
        take(file, new TreeSet<>());
      }
    }
    Files.deleteIfExists(snapshot);
    installed.witness();
    installed.refresh();
  }

  /** See {@link Packs#isStill}. */
  public boolean isStill() {
    return folder.isStill();
  }

  /** Notes a rollback, or its undoing, which may concern the content of one of the files. */
  public void moved(Rollbacks.Move move) {
    Optional<String> file = installed.fileOf(move.bundle());
    if (file.isPresent() && installed.held(file.get(), move.stamp())) {
      String why = lacks(file.get()).orElse(false) ? LACKING : FAULTY;
      installed.set(file.get(), REJECTED, move.back() ? why : "");
      installed.bind(file.get(), move.bundle());
      Optional<String> pack = folder.packOf(file.get());
      if (pack.isPresent() && move.back()) {
        installed.set(file.get(), REJECTED, "");
        rollBack(pack.get());
      }
    }
    installed.witness();
  }

  private void rollBack(String pack) {
    try {
      folder.rollBack(pack);
    } catch (IOException failed) {
      Problems.warn("cannot roll " + NAME + pack + " back: " + Words.reason(failed));
    }
  }

  /** The files that are not in use because they were rolled back. */
  public List<String> rejected() {
    return installed.files().stream()
        .filter(file -> !installed.get(file, REJECTED).isEmpty())
        .map(file -> Words.oneLine(NAME + file + " is not in use: it was rolled back"))
        .toList();
  }

  /** Clears the record of a file that came before what it needs, if that is now here. */
  private boolean lacksNoMore(String file) {
    if (!installed.get(file, REJECTED).equals(LACKING) || lacks(file).orElse(true)) {
      return false;
    }
    installed.set(file, DIGEST, "");
    installed.set(file, SEEN, "");
    return true;
  }

  private Optional<Boolean> lacks(String file) {
    try {
      BundleFile jar = BundleFile.read(folder.resolve(file));
      return Optional.of(!Needs.unmet(shared.wiring(), jar.resource()).isEmpty());
    } catch (IOException changing) {
      return Optional.empty();
    }
  }

  private void remove(String file) {
    try {
      installed.remove(file);
    } catch (IOException failed) {
      String line = "cannot remove the bundle of " + NAME + file + ": " + Words.reason(failed);
      shared.problems().set(NAME + file, List.of(line));
    }
  }

  /** Installs a file, or updates from it. It takes over the bundle of any gone file it succeeds. */
  private void take(String file, Set<String> gone) {
    blocked.remove(file);
    try {
      if (!file.toLowerCase(Locale.ROOT).endsWith(".jar")) {
        throw new IOException("its name does not end in .jar");
      }
      takeIfChanged(file, gone);
      shared.problems().clear(NAME + file);
    } catch (IOException unusable) {
      String line = NAME + file + " is ignored: " + Words.reason(unusable);
      shared.problems().set(NAME + file, List.of(line));
    }
  }

  /** A pack is tried again as a whole, so nothing is kept against one of its members. */
  private void takeMember(String file, Set<String> gone) throws IOException {
    try {
      takeIfChanged(file, gone);
    } finally {
      blocked.remove(file);
      refusals.remove(file);
    }
  }

  private void takeIfChanged(String file, Set<String> gone) throws IOException {
    String stamp = folder.stamp(file);
    if (stamp.isEmpty() || !stamp.equals(installed.get(file, SEEN))) {
      String digest = Overrides.snapshot(folder.resolve(file), snapshot);
      if (!digest.equals(installed.get(file, DIGEST))) {
        applyOnce(file, digest, gone);
      }
      installed.set(file, SEEN, stamp);
    }
  }

  private void applyOnce(String file, String digest, Set<String> gone) throws IOException {
    Refusal earlier = refusals.get(file);
    if (earlier != null && earlier.digest().equals(digest)) {
      throw new IOException(earlier.reason());
    }
    try {
      apply(file, digest, gone);
    } catch (IOException refused) {
      if (!blocked.contains(file)) {
        refusals.put(file, new Refusal(digest, Words.reason(refused)));
      }
      throw refused;
    }
  }

  private void apply(String file, String digest, Set<String> gone) throws IOException {
    BundleFile jar = BundleFile.read(snapshot);
    if (installed.bundleOf(file).isPresent() && !succeeds(jar, file)) {
      installed.remove(file);
    }
    if (installed.bundleOf(file).isEmpty()) {
      inherit(file, jar, gone);
    }
    Optional<Bundle> own = installed.bundleOf(file);
    if (own.isPresent() && digest.equals(installed.get(file, DIGEST))) {
      return;
    }
    Optional<Bundle> twin = jar.installedTwin(shared.context());
    if (twin.isPresent() && !twin.equals(own)) {
      takeOver(file, twin.get());
    } else if (own.isPresent()) {
      installed.update(file, own.get(), snapshot);
    } else {
      installed.remove(file);
      installed.install(file, snapshot, folder.resolve(file).toUri().toString());
    }
    installed.set(file, DIGEST, digest);
    installed.set(file, REJECTED, "");
  }

  /** Whether a jar is the next edition of what a file's bundle holds, and not something else. */
  private boolean succeeds(BundleFile jar, String file) {
    return installed
        .bundleOf(file)
        .filter(bundle -> jar.symbolicName().equals(bundle.getSymbolicName()))
        .filter(bundle -> jar.isTwinOf(bundle) || !installed.displaces(file))
        .isPresent();
  }

  /** Takes the bundle of a gone file, so that a rename is no change and a new name an update. */
  private void inherit(String file, BundleFile jar, Set<String> gone) {
    List<String> forebears = gone.stream().filter(other -> succeeds(jar, other)).toList();
    forebears.stream()
        .filter(other -> installed.bundleOf(other).filter(jar::isTwinOf).isPresent())
        .findFirst()
        .or(() -> forebears.stream().findFirst())
        .ifPresent(
            other -> {
              installed.rename(other, file);
              gone.remove(other);
            });
  }

  static IOException inTheWay(Bundle twin, Optional<String> file) {
    return new IOException(
        "%s %s is already installed from %s; remove one, or give it another version"
            .formatted(
                twin.getSymbolicName(),
                twin.getVersion(),
                file.map(name -> NAME + name).orElse(twin.getLocation())));
  }

  /** Deals with a jar whose symbolic name and version are installed already. */
  private void takeOver(String file, Bundle twin) throws IOException {
    Optional<String> other = installed.fileOf(twin);
    boolean fromHere = twin.getLocation().equals(folder.resolve(file).toUri().toString());
    if (other.isPresent() || (!fromHere && drivers.get(twin.getBundleId()).isEmpty())) {
      blocked.add(file);
      throw inTheWay(twin, other);
    }
    installed.remove(file);
    if (fromHere) {
      installed.update(file, twin, snapshot);
    } else {
      installed.displace(file, twin, snapshot);
    }
  }
}
