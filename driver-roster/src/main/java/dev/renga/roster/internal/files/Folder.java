package dev.renga.roster.internal.files;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/**
 * Tells which files of a folder have changed. It polls, since that alone also works through
 * symbolic links, on network mounts and when the folder itself is replaced. Not thread-safe.
 */
public final class Folder {
  /** A file this young may be written again within the same tick of the file system's clock. */
  private static final long YOUNG_MILLIS = 2_000;

  private static final String YOUNG = " young";

  /** How the names end of what editors, browsers and package tools leave about. */
  private static final List<String> SCRATCH =
      List.of("~", "#", ".tmp", ".swp", ".bak", ".old", ".orig", ".part", ".crdownload", "tmp___");

  private final Path path;
  private final Map<String, String> accepted = new HashMap<>();
  private Map<String, String> lastSeen = Map.of();

  /** The folder need not exist: it is then empty. */
  public Folder(Path path) {
    this.path = path;
  }

  /** The path of a file in the folder. */
  public Path resolve(String file) {
    return path.resolve(file);
  }

  /** The files, as of the changes told so far. */
  public Set<String> files() {
    return new TreeSet<>(accepted.keySet());
  }

  /** A text that differs whenever the file may have changed. Empty if it cannot be relied on. */
  public String stamp(String file) {
    String stamp = accepted.getOrDefault(file, "");
    return stamp.endsWith(YOUNG) ? "" : stamp;
  }

  /**
   * The names of the files that came, went or may have changed since the last call.
   *
   * @param atOnce false to tell of a change only when two calls running have seen the same, which
   *     hides the steps by which a file is copied or saved
   */
  public Set<String> changes(boolean atOnce) throws IOException {
    Map<String, String> seen = list();
    Set<String> changed = new TreeSet<>();
    if (atOnce || !seen.equals(accepted)) {
      changed.addAll(seen.keySet());
      changed.addAll(accepted.keySet());
      changed.removeIf(file -> !isDue(file, seen, atOnce));
      for (String file : changed) {
        accepted.compute(file, (name, old) -> seen.get(name));
      }
    }
    lastSeen = seen;
    return changed;
  }

  /** Whether the last look saw no change that is yet to be told, and no file that is young. */
  public boolean isStill() {
    for (String stamp : lastSeen.values()) {
      if (stamp.endsWith(YOUNG)) {
        return false;
      }
    }
    return lastSeen.equals(accepted);
  }

  private boolean isDue(String file, Map<String, String> seen, boolean atOnce) {
    String now = seen.get(file);
    boolean differs = !Objects.equals(now, accepted.get(file));
    return atOnce
        ? differs || (now != null && now.endsWith(YOUNG))
        : differs && Objects.equals(now, lastSeen.get(file));
  }

  private Map<String, String> list() throws IOException {
    Map<String, String> seen = new HashMap<>();
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(path)) {
      for (Path entry : entries) {
        String file = entry.getFileName().toString();
        if (!isScratch(file)) {
          look(entry, file, seen);
        }
      }
    } catch (NoSuchFileException absent) {
      return Map.of();
    } catch (DirectoryIteratorException failed) {
      throw failed.getCause();
    }
    return seen;
  }

  private static void look(Path entry, String file, Map<String, String> seen) {
    // The inode's time also moves when a copy keeps the old size and modification time.
    boolean unix = entry.getFileSystem().supportedFileAttributeViews().contains("unix");
    String time = unix ? "ctime" : "lastModifiedTime";
    try {
      Map<String, Object> facts =
          Files.readAttributes(entry, (unix ? "unix:" : "") + "isRegularFile,size,fileKey," + time);
      if (Boolean.TRUE.equals(facts.get("isRegularFile"))
          && facts.get(time) instanceof FileTime changed) {
        boolean young = Math.abs(System.currentTimeMillis() - changed.toMillis()) < YOUNG_MILLIS;
        String stamp = facts.get("fileKey") + " " + facts.get("size") + " " + changed.toMillis();
        seen.put(file, young ? stamp + YOUNG : stamp);
      }
    } catch (IOException failed) {
      // Whoever reads the file will meet the same failure, and report it.
      if (Files.isSymbolicLink(entry) || !(failed instanceof NoSuchFileException)) {
        seen.put(file, "unreadable");
      }
    }
  }

  private static boolean isScratch(String file) {
    String lower = file.toLowerCase(Locale.ROOT);
    for (String ending : SCRATCH) {
      if (lower.endsWith(ending)) {
        return true;
      }
    }
    return file.startsWith(".");
  }
}
