package dev.renga.roster.internal.folder;

import static dev.renga.roster.internal.folder.DriversFolder.NAME;

import dev.renga.roster.internal.bundles.DriverBundles;
import dev.renga.roster.internal.content.BundleFile;
import dev.renga.roster.internal.files.Folder;
import dev.renga.roster.internal.files.Ledger;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * The {@code drivers/} folder with each pack replaced by its members, the files {@code PACK!JAR}.
 * Those are treated as loose jars are, but come, change and go together. For the housekeeper.
 */
final class Packs {
  /** The ledger's table, with a row for each pack that has been installed. */
  private static final String TABLE = "packs";

  /** The digests of the version in force, the one before it, and one that was rolled back. */
  private static final String CURRENT = "current";

  private static final String PREVIOUS = "previous";
  private static final String REJECTED = "rejected";

  /** The folder's stamp of the version in force, which spares reading it at boot. */
  private static final String SEEN = "seen";

  private static final List<String> ENDINGS = List.of(".tar.bz2", ".tbz2", ".tbz");
  private static final String JOINT = "!";

  /** Installs a member or updates from it. It takes from {@code gone} a file that it succeeds. */
  @FunctionalInterface
  interface Taker {
    void take(String member, Set<String> gone) throws IOException;
  }

  private final Shared shared;
  private final Ledger ledger;
  private final DriverBundles drivers;
  private final FolderBundles installed;
  private final Folder folder;
  private final PackStore store;
  private final Taker taker;

  /** Packs that have come, changed or gone. */
  private final Set<String> due = new TreeSet<>();

  /** Packs that came before anything could open them. */
  private final Set<String> unopened = new TreeSet<>();

  /** By pack, the digest of a version that waits for other bundles to come or go. */
  private final Map<String, String> waiting = new TreeMap<>();

  /** By digest, why the framework refused a version. Each try would restart its drivers. */
  private final Map<String, String> refusals = new TreeMap<>();

  private boolean recovered;

  Packs(Shared shared, DriverBundles drivers, FolderBundles installed, Path path, Taker taker) {
    this.shared = shared;
    this.ledger = shared.ledger();
    this.drivers = drivers;
    this.installed = installed;
    this.folder = new Folder(path);
    this.store = new PackStore(shared);
    this.taker = taker;
  }

  /** See {@link Folder#isStill}. */
  boolean isStill() {
    return folder.isStill();
  }

  /** As {@link Folder#changes}, less the packs, which are left for {@link #follow}. */
  Set<String> changes(boolean atOnce) throws IOException {
    Set<String> changed = new TreeSet<>();
    for (String file : folder.changes(atOnce)) {
      (isPack(file) ? due : changed).add(file);
    }
    if (!unopened.isEmpty() && store.canUnpack()) {
      due.addAll(unopened);
    }
    return changed;
  }

  boolean isIdle() {
    return due.isEmpty();
  }

  /** The files that are no packs. */
  Set<String> files() {
    Set<String> files = folder.files();
    files.removeIf(Packs::isPack);
    return files;
  }

  Path resolve(String file) {
    return packOf(file)
        .map(pack -> store.resolve(get(pack, CURRENT), file.substring(pack.length() + 1)))
        .orElseGet(() -> folder.resolve(file));
  }

  String stamp(String file) {
    return packOf(file).map(pack -> get(pack, CURRENT)).orElseGet(() -> folder.stamp(file));
  }

  /** The pack that a file is a member of. */
  Optional<String> packOf(String file) {
    int joint = file.lastIndexOf(JOINT);
    return joint < 0
        ? Optional.empty()
        : Optional.of(file.substring(0, joint)).filter(ledger.rows(TABLE)::contains);
  }

  /** Makes the bundles follow the packs. */
  void follow() throws IOException {
    Set<String> present = folder.files();
    Set<String> gone = ledger.rows(TABLE);
    gone.removeAll(present);
    if (!recovered) {
      recovered = true;
      recover(present);
    }
    for (String pack : List.copyOf(due)) {
      due.remove(pack);
      unopened.remove(pack);
      waiting.remove(pack);
      if (present.contains(pack)) {
        open(pack);
      } else {
        shared.problems().clear(NAME + pack);
      }
    }
    // Arrivals come first, since one may be a departure under a new name.
    installWaiting(gone);
    for (String pack : gone) {
      together(() -> put(pack, "", membersOf(pack)));
      ledger.remove(TABLE, pack);
    }
    installWaiting(Set.of());
    Set<String> wanted = new HashSet<>(waiting.values());
    for (String pack : ledger.rows(TABLE)) {
      Collections.addAll(wanted, get(pack, CURRENT), get(pack, PREVIOUS), get(pack, REJECTED));
    }
    store.keepOnly(wanted);
  }

  /** One member has been rolled back, so the whole pack goes back to the version before. */
  void rollBack(String pack) throws IOException {
    String previous = get(pack, PREVIOUS);
    set(pack, REJECTED, get(pack, CURRENT));
    set(pack, PREVIOUS, "");
    set(pack, SEEN, "");
    due.add(pack);
    together(() -> restore(pack, previous, membersOf(pack)));
  }

  /** Finishes any change that the end of the last run cut short. Otherwise it reads no jar. */
  private void recover(Set<String> present) throws IOException {
    for (String pack : ledger.rows(TABLE)) {
      if (present.contains(pack)) {
        try {
          replace(pack, get(pack, CURRENT), get(pack, PREVIOUS), membersOf(pack), () -> {});
        } catch (IOException failed) {
          report(pack, failed);
        }
      }
    }
  }

  private void open(String pack) {
    String stamp = folder.stamp(pack);
    try {
      if (stamp.isEmpty() || !stamp.equals(get(pack, SEEN))) {
        if (!store.canUnpack()) {
          unopened.add(pack);
        }
        String digest = store.add(folder.resolve(pack));
        if (digest.equals(get(pack, REJECTED))) {
          throw new IOException("one of its drivers was rolled back");
        } else if (refusals.containsKey(digest)) {
          throw new IOException(refusals.get(digest));
        } else if (!digest.equals(get(pack, CURRENT))) {
          waiting.put(pack, digest);
          return;
        }
        set(pack, SEEN, stamp);
      }
      shared.problems().clear(NAME + pack);
    } catch (IOException unusable) {
      report(pack, unusable);
    }
  }

  /** One pack may bring what another needs, so an obstacle counts only once none can go in. */
  private void installWaiting(Set<String> gone) {
    Map<String, IOException> failures = new TreeMap<>();
    int before;
    do {
      before = waiting.size();
      for (Map.Entry<String, String> next : new TreeMap<>(waiting).entrySet()) {
        try {
          install(next.getKey(), next.getValue(), gone);
          failures.remove(next.getKey());
          shared.problems().clear(NAME + next.getKey());
        } catch (IOException refused) {
          failures.put(next.getKey(), refused);
        }
      }
    } while (waiting.size() < before);
    failures.forEach(this::report);
  }

  private void install(String pack, String digest, Set<String> gone) throws IOException {
    List<String> jars = store.jars(digest);
    String before = get(pack, CURRENT);
    Set<String> leaving = membersOf(pack);
    for (String other : gone) {
      if (!Collections.disjoint(jars, store.jars(get(other, CURRENT)))) {
        leaving.addAll(membersOf(other));
        before = before.isEmpty() ? get(other, CURRENT) : before;
      }
    }
    List<BundleFile> bundles = new ArrayList<>();
    for (String jar : jars) {
      bundles.add(BundleFile.read(store.resolve(digest, jar)));
    }
    PackCheck check = new PackCheck(shared, drivers, installed);
    check.before(bundles, leaving);
    waiting.remove(pack);
    replace(
        pack,
        digest,
        before.equals(digest) ? "" : before,
        leaving,
        () -> check.after(membersOf(pack)));
    set(pack, SEEN, folder.stamp(pack));
    set(pack, REJECTED, "");
  }

  /** Puts a version in force or, if a member is refused or {@code check} fails, the one before. */
  private void replace(String pack, String digest, String before, Set<String> leaving, Change check)
      throws IOException {
    set(pack, PREVIOUS, before);
    together(
        () -> {
          try {
            put(pack, digest, leaving);
            check.make();
          } catch (IOException refused) {
            refusals.put(digest, Words.reason(refused));
            set(pack, PREVIOUS, "");
            set(pack, SEEN, "");
            leaving.addAll(membersOf(pack));
            restore(pack, before, leaving);
            throw refused;
          }
        });
  }

  /** Goes back to a version or, if that has become impossible, to none. */
  private void restore(String pack, String digest, Set<String> leaving) throws IOException {
    try {
      put(pack, digest, leaving);
    } catch (IOException refused) {
      leaving.addAll(membersOf(pack));
      put(pack, "", leaving);
    }
  }

  private void put(String pack, String digest, Set<String> leaving) throws IOException {
    set(pack, CURRENT, digest);
    ledger.flush();
    List<String> members = store.jars(digest).stream().map(jar -> pack + JOINT + jar).toList();
    Set<String> gone = new TreeSet<>(leaving);
    members.forEach(gone::remove);
    for (String member : members) {
      try {
        taker.take(member, gone);
      } catch (IOException refused) {
        throw new IOException(member.substring(pack.length() + 1) + ": " + Words.reason(refused));
      } finally {
        ledger.flush();
      }
    }
    for (String member : gone) {
      installed.remove(member);
    }
  }

  @FunctionalInterface
  private interface Change {
    void make() throws IOException;
  }

  /** Makes a change with no driver loading until it is complete, and everything rewired. */
  private void together(Change change) throws IOException {
    drivers.gate.shut();
    try {
      try {
        change.make();
      } finally {
        installed.refresh();
      }
    } finally {
      drivers.gate.open();
    }
  }

  private Set<String> membersOf(String pack) {
    Set<String> members = new TreeSet<>(installed.files());
    members.removeIf(file -> packOf(file).filter(pack::equals).isEmpty());
    return members;
  }

  private void report(String pack, IOException cause) {
    shared
        .problems()
        .set(NAME + pack, List.of(NAME + pack + " is ignored: " + Words.reason(cause)));
  }

  private String get(String pack, String field) {
    return ledger.get(TABLE, pack, field);
  }

  private void set(String pack, String field, String value) {
    // A row lasts only while it has a field, and members are known by their pack's row.
    ledger.set(TABLE, pack, "known", "true");
    ledger.set(TABLE, pack, field, value);
  }

  private static boolean isPack(String file) {
    String lower = file.toLowerCase(Locale.ROOT);
    for (String ending : ENDINGS) {
      if (lower.endsWith(ending)) {
        return true;
      }
    }
    return false;
  }
}
