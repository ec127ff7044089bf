package dev.renga.roster.internal.settings;

import dev.renga.roster.Roster;
import dev.renga.roster.internal.config.BadSetting;
import dev.renga.roster.internal.config.ConfigFile;
import dev.renga.roster.internal.config.ConfigName;
import dev.renga.roster.internal.config.KeyDescription;
import dev.renga.roster.internal.config.Keys;
import dev.renga.roster.internal.files.AtomicFile;
import dev.renga.roster.internal.files.Folder;
import dev.renga.roster.internal.match.Clause;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Feeds the files of {@code etc/} to Config Admin. A file is applied when its settings change, and
 * not again, so that it never undoes a later change made another way. For the housekeeper alone.
 */
public final class EtcFolder {
  /** The ledger's table, with a row for each PID that a file has set. */
  private static final String TABLE = "etc";

  private static final String APPLIED = "applied";

  /** The applied settings as saved, if they drew no remark. It spares a boot reading Metatype. */
  private static final String FAULTLESS = "faultless";

  private static final String NAME = "etc/";

  private final Shared shared;
  private final Settings settings;
  private final Folder folder;

  /** By PID, the file that sets it. */
  private Map<String, String> files = Map.of();

  private boolean scanned;

  public EtcFolder(Shared shared, Settings settings, Path path) {
    this.shared = shared;
    this.settings = settings;
    this.folder = new Folder(path);
  }

  /** Applies what has changed. {@code atOnce} is as in {@link Folder#changes}. */
  public void scan(boolean atOnce) throws IOException {
    Set<String> changed;
    try {
      changed = folder.changes(atOnce);
      shared.problems().clear(NAME);
    } catch (IOException unreadable) {
      shared.problems().set(NAME, List.of("cannot read " + NAME + ": " + Words.reason(unreadable)));
      return;
    }
    if (changed.isEmpty() && scanned) {
      return;
    }
    scanned = true;
    Map<String, String> before = files;
    files = new HashMap<>();
    Set<String> present = folder.files();
    for (String file : present) {
      if (ConfigName.isMeant(file)) {
        consider(file, changed.contains(file), before);
      }
    }
    changed.removeAll(present);
    changed.forEach(file -> shared.problems().clear(NAME + file));
    for (String pid : shared.ledger().rows(TABLE)) {
      if (!files.containsKey(pid)) {
        settings.delete(pid);
        shared.ledger().remove(TABLE, pid);
      }
    }
  }

  /** See {@link Folder#isStill}. */
  public boolean isStill() {
    return folder.isStill();
  }

  /** Writes the disabled drivers into the roster's file, if there is one and it can be read. */
  public void storeDisabled(Set<String> drivers) throws IOException {
    String file = files.get(Roster.PID);
    if (file == null) {
      return;
    }
    try {
      byte[] edited = read(file).with(Keys.DISABLED, String.join(", ", drivers));
      AtomicFile.rewrite(folder.resolve(file), edited);
      scan(true);
    } catch (BadSetting broken) {
      // That has been reported. The file is not applied while it is broken, so it undoes nothing.
    } catch (IOException failed) {
      throw new IOException("cannot write " + NAME + file + ": " + Words.reason(failed), failed);
    }
  }

  private void consider(String file, boolean changed, Map<String, String> before) {
    try {
      ConfigName name = ConfigName.of(file);
      String first = files.putIfAbsent(name.pid(), file);
      if (first != null) {
        report(file, List.of(NAME + file + " is ignored: " + first + " has the same PID"));
      } else if (changed || !file.equals(before.get(name.pid()))) {
        report(file, apply(file, name));
      }
    } catch (BadSetting misnamed) {
      report(file, List.of(NAME + file + " is ignored: " + misnamed.getMessage()));
    }
  }

  /** Applies a file if it is good and new. Returns what is wrong with it. */
  private List<String> apply(String file, ConfigName name) {
    ConfigFile content = null;
    try {
      content = read(file);
      Map<String, Object> properties = content.properties(name.isOwn());
      List<String> problems = new ArrayList<>();
      String asSaved = summarize(properties);
      if (asSaved.equals(shared.ledger().get(TABLE, name.pid(), FAULTLESS))
          && settings.exists(name.pid())) {
        return problems;
      }
      for (Map.Entry<String, String> remark : check(name, properties).entrySet()) {
        problems.add(place(file, content.lineOf(remark.getKey())) + remark.getValue());
      }
      String summary = summarize(properties);
      if (!summary.equals(shared.ledger().get(TABLE, name.pid(), APPLIED))
          || !settings.exists(name.pid())) {
        settings.store(name, properties);
        shared.ledger().set(TABLE, name.pid(), APPLIED, summary);
      }
      shared.ledger().set(TABLE, name.pid(), FAULTLESS, problems.isEmpty() ? asSaved : "");
      return problems;
    } catch (BadSetting bad) {
      int line = content == null ? bad.line() : content.lineOf(bad.key());
      return List.of(place(file, line) + bad.getMessage() + "; the last good settings stay");
    } catch (IOException | IllegalArgumentException failed) {
      return List.of("cannot apply " + NAME + file + ": " + Words.reason(failed));
    }
  }

  /** Refuses what Renga could not use, and returns remarks on unknown keys. */
  private Map<String, String> check(ConfigName name, Map<String, Object> properties)
      throws BadSetting {
    List<KeyDescription> known = List.of();
    if (name.isRule()) {
      Keys.rule(properties);
    } else if (name.isRoster()) {
      Keys.disabled(properties);
      known = List.of(new KeyDescription(Keys.DISABLED, "String", "", ""));
    } else if (name.isOwn()) {
      known = DescribedKeys.of(shared.context(), name.base());
    }
    return known.isEmpty() ? Map.of() : Keys.conform(properties, known);
  }

  private ConfigFile read(String file) throws IOException, BadSetting {
    try (InputStream in = Files.newInputStream(folder.resolve(file))) {
      return new ConfigFile(in.readNBytes(ConfigFile.MAX_BYTES + 1));
    }
  }

  private static String summarize(Map<String, Object> properties) {
    StringBuilder summary = new StringBuilder("\n");
    new TreeMap<>(properties)
        .forEach((key, value) -> summary.append(key).append(Clause.items(value)).append('\n'));
    return summary.toString();
  }

  private static String place(String file, int line) {
    return NAME + file + (line > 0 ? ":" + line : "") + ": ";
  }

  private void report(String file, List<String> problems) {
    shared.problems().set(NAME + file, problems);
  }
}
