package dev.renga.roster.internal.folder;

import dev.renga.roster.internal.content.BundleContent;
import dev.renga.roster.internal.content.Edition;
import dev.renga.roster.internal.files.AtomicFile;
import dev.renga.roster.internal.files.Ledger;
import dev.renga.roster.internal.shared.Housekeeper;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.osgi.framework.Bundle;

/**
 * The bundles that hold the files of {@code drivers/}, and the record of which holds which. A
 * bundle's location cannot serve as that record, since files are renamed. For the housekeeper.
 */
final class FolderBundles {
  /** The ledger's table, with a row for each file that a bundle holds. */
  private static final String TABLE = "drivers";

  private static final String BUNDLE = "bundle";

  /** The stamp of the edition that the roster last put into the bundle. */
  private static final String EDITION = "edition";

  /** The stamp of the edition last seen in it, which tells what was done while the roster slept. */
  private static final String WITNESSED = "witnessed";

  /** The SHA-256 of the file as last tried, whether or not it was then rolled back. */
  static final String DIGEST = "digest";

  /** The folder's stamp of the file at that time, which spares reading it at boot. */
  static final String SEEN = "seen";

  /** Set if it was rolled back: {@link #LACKING} or {@link #FAULTY}. */
  static final String REJECTED = "rejected";

  static final String LACKING = "lacking";
  static final String FAULTY = "faulty";

  private final Shared shared;
  private final Ledger ledger;

  /** Those whose old content others may still be wired to. */
  private final List<Bundle> changed = new ArrayList<>();

  FolderBundles(Shared shared) {
    this.shared = shared;
    this.ledger = shared.ledger();
  }

  List<String> files() {
    return List.copyOf(ledger.rows(TABLE));
  }

  String get(String file, String field) {
    return ledger.get(TABLE, file, field);
  }

  void set(String file, String field, String value) {
    ledger.set(TABLE, file, field, value);
  }

  Optional<Bundle> bundleOf(String file) {
    String id = get(file, BUNDLE);
    return Optional.ofNullable(
        id.isEmpty() ? null : shared.context().getBundle(Long.parseLong(id)));
  }

  Optional<String> fileOf(Bundle bundle) {
    String id = Long.toString(bundle.getBundleId());
    return files().stream().filter(file -> get(file, BUNDLE).equals(id)).findFirst();
  }

  /** Whether the file stands in for a bundle from elsewhere, which comes back when it goes. */
  boolean displaces(String file) {
    return Files.exists(original(get(file, BUNDLE)));
  }

  /** Notes what the bundles hold now, for {@link #forgetOvertaken} at the next boot. */
  void witness() {
    for (String file : files()) {
      bundleOf(file).ifPresent(bundle -> set(file, WITNESSED, Edition.stampOf(bundle)));
    }
  }

  /** Lets go of bundles that were uninstalled, or that their real owner has since upgraded. */
  void forgetOvertaken() throws IOException {
    for (String file : files()) {
      Optional<String> stamp = bundleOf(file).map(Edition::stampOf);
      if (stamp.isEmpty() || (displaces(file) && !stamp.get().equals(get(file, WITNESSED)))) {
        forget(file);
      }
    }
  }

  /** Whether the edition with this stamp is the one that the roster put into the file's bundle. */
  boolean held(String file, String stamp) {
    return get(file, EDITION).equals(stamp);
  }

  /** Records that the file's bundle holds what the roster put there. */
  void bind(String file, Bundle bundle) {
    set(file, BUNDLE, Long.toString(bundle.getBundleId()));
    set(file, EDITION, Edition.stampOf(bundle));
    set(file, WITNESSED, Edition.stampOf(bundle));
  }

  void rename(String from, String to) {
    for (String field : List.of(BUNDLE, EDITION, WITNESSED, DIGEST, REJECTED)) {
      set(to, field, get(from, field));
    }
    ledger.remove(TABLE, from);
  }

  /** Installs a snapshot under a location that Gogo's {@code update} can read again. */
  void install(String file, Path snapshot, String location) throws IOException {
    String free = location;
    for (int n = 2; shared.context().getBundle(free) != null; n++) {
      free = location + "#" + n;
    }
    String chosen = free;
    Housekeeper.aside(
        Housekeeper.FRAMEWORK_SECONDS,
        () -> {
          try (InputStream in = Files.newInputStream(snapshot)) {
            bind(file, shared.context().installBundle(chosen, in));
          }
        });
  }

  void update(String file, Bundle bundle, Path snapshot) throws IOException {
    BundleContent.update(bundle, snapshot, () -> true);
    changed.add(bundle);
    bind(file, bundle);
  }

  /** As {@link #update}, for a bundle from elsewhere, whose content is put by. */
  void displace(String file, Bundle bundle, Path snapshot) throws IOException {
    try (AtomicFile original = new AtomicFile(original(Long.toString(bundle.getBundleId())))) {
      BundleContent.save(bundle, original);
      original.commit();
    }
    bind(file, bundle);
    update(file, bundle, snapshot);
    ledger.flush();
  }

  /** Uninstalls the file's bundle, or gives a displaced one its own content back. */
  void remove(String file) throws IOException {
    Optional<Bundle> bundle = bundleOf(file);
    if (bundle.isPresent()) {
      changed.add(bundle.get());
      if (displaces(file)) {
        BundleContent.update(bundle.get(), original(get(file, BUNDLE)), () -> true);
      } else {
        Housekeeper.aside(Housekeeper.FRAMEWORK_SECONDS, bundle.get()::uninstall);
      }
    }
    forget(file);
  }

  private void forget(String file) throws IOException {
    Files.deleteIfExists(original(get(file, BUNDLE)));
    ledger.remove(TABLE, file);
  }

  /** Refreshes what has been updated or uninstalled since the last call. */
  void refresh() throws IOException {
    if (!changed.isEmpty()) {
      List<Bundle> bundles = List.copyOf(changed);
      changed.clear();
      BundleContent.refresh(shared.wiring(), bundles);
    }
  }

  private Path original(String id) {
    return shared.data().resolve("displaced-" + id + ".jar");
  }
}
