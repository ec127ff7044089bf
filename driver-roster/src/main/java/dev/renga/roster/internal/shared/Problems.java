package dev.renga.roster.internal.shared;

import dev.renga.roster.internal.match.Words;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;

/** What is wrong now, by subject. Each line is a warning when it appears, and only then. */
public final class Problems {
  private static final System.Logger LOG = System.getLogger(Problems.class.getName());

  private final Map<String, List<String>> bySubject = new ConcurrentSkipListMap<>();

  /** Replaces what is wrong with a subject. */
  public void set(String subject, List<String> lines) {
    List<String> now = lines.stream().map(Words::oneLine).distinct().toList();
    List<String> before = now.isEmpty() ? bySubject.remove(subject) : bySubject.put(subject, now);
    for (String line : now) {
      if (before == null || !before.contains(line)) {
        warn(line);
      }
    }
  }

  public void clear(String subject) {
    bySubject.remove(subject);
  }

  public List<String> all() {
    return bySubject.values().stream().flatMap(List::stream).toList();
  }

  /** Tells the user of something that happened, and leaves nothing to mend. */
  public static void warn(String line) {
    LOG.log(Level.WARNING, Words.oneLine(line));
  }

  /** Puts a line in the log alone. */
  public static void note(String line) {
    LOG.log(Level.INFO, Words.oneLine(line));
  }

  /** Puts a stack trace in the log alone. */
  public static void note(String line, Throwable failure) {
    LOG.log(Level.INFO, Words.oneLine(line), failure);
  }
}
