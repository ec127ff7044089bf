package dev.renga.console;

import static java.util.Comparator.comparingInt;

import dev.renga.devfs.Devfs;
import dev.renga.devfs.DevfsEntry;
import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * Names of one kind, from which a user picks one by any unambiguous end.
 *
 * @param kind what they name, such as {@code node}
 * @param listing the command that shows them all
 * @param all the names, each once
 */
public record Names(String kind, String listing, Collection<String> all) {
  private static final int MATCHES_SHOWN = 8;
  private static final int LONGEST_GUESS = 300;

  /** The paths of the nodes. */
  public static Names nodes(DeviceManager manager) {
    return new Names("node", "dev:tree", manager.nodes().stream().map(NodeInfo::path).toList());
  }

  /** The paths in devfs. */
  public static Names devices(Devfs devfs) {
    return new Names("device", "devfs:ls", devfs.list().stream().map(DevfsEntry::path).toList());
  }

  /** The name itself, or else the one that ends so after a slash, or else the one that ends so. */
  public String resolve(String typed) {
    return pick(typed, true);
  }

  /** As {@link #resolve}, but by whole parts alone, for a command that must not hit a neighbour. */
  public String resolveWholeParts(String typed) {
    return pick(typed, false);
  }

  private String pick(String typed, boolean anyEnd) {
    String end =
        typed.length() > 1 && typed.endsWith("/") ? typed.substring(0, typed.length() - 1) : typed;
    if (all.contains(end)) {
      return end;
    }
    List<String> matches = endingWith(end.startsWith("/") ? end : "/" + end);
    if (matches.isEmpty() && anyEnd && !end.isEmpty()) {
      matches = endingWith(end);
    }
    if (matches.size() == 1 && !end.isEmpty()) {
      return matches.get(0);
    }
    throw matches.size() > 1 ? ambiguous(typed, matches) : unknown(typed);
  }

  private List<String> endingWith(String end) {
    return all.stream().filter(name -> name.endsWith(end)).toList();
  }

  private CommandException ambiguous(String typed, List<String> matches) {
    return new CommandException(
        "'" + typed + "' fits " + Text.count(matches.size(), kind) + ": " + some(matches));
  }

  /** The failure for a name that fits none, with those that hold it or the nearest. */
  public CommandException unknown(String typed) {
    List<String> holders =
        all.stream().filter(name -> tail(name, typed).contains(typed) && !typed.isEmpty()).toList();
    Optional<String> hint = holders.isEmpty() ? nearest(typed, all) : Optional.of(some(holders));
    return new CommandException(
        "no "
            + kind
            + " '"
            + typed
            + "'; "
            + hint.map(near -> "did you mean " + near + "?").orElse(listing + " shows them all"));
  }

  private static String some(List<String> names) {
    int more = names.size() - MATCHES_SHOWN;
    return more <= 0
        ? String.join(", ", names)
        : String.join(", ", names.subList(0, MATCHES_SHOWN)) + " and " + more + " more";
  }

  /** The name whose end is the fewest slips of the hand away, if any is near enough to be meant. */
  static Optional<String> nearest(String typed, Collection<String> names) {
    if (typed.length() > LONGEST_GUESS) {
      return Optional.empty();
    }
    record Guess(String name, int distance) {}
    String wanted = typed.toLowerCase(Locale.ROOT);
    int limit = Math.max(2, typed.length() / 3);
    return names.stream()
        .map(name -> new Guess(name, distance(wanted, tail(name, typed).toLowerCase(Locale.ROOT))))
        .filter(guess -> guess.distance <= limit && guess.distance < typed.length())
        .min(comparingInt(Guess::distance))
        .map(Guess::name);
  }

  /** The end of a name that has as many parts as what was typed. */
  private static String tail(String name, String typed) {
    int start = name.lastIndexOf('/');
    for (int at = typed.indexOf('/', 1); at > 0 && start > 0; at = typed.indexOf('/', at + 1)) {
      start = name.lastIndexOf('/', start - 1);
    }
    return name.substring(typed.startsWith("/") ? Math.max(start, 0) : start + 1);
  }

  /** Levenshtein's distance. */
  private static int distance(String from, String to) {
    int[] row = new int[to.length() + 1];
    Arrays.setAll(row, j -> j);
    for (int i = 1; i <= from.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j <= to.length(); j++) {
        int replace = diagonal + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[to.length()];
  }

  /**
   * What a word that is being typed may become: the whole names that start with it, or else the
   * ends that do and that fit one name alone.
   */
  public List<String> completions(String word) {
    List<String> whole = all.stream().filter(name -> name.startsWith(word)).toList();
    if (!whole.isEmpty()) {
      return whole;
    }
    String part = word.startsWith("/") ? word : "/" + word;
    Map<String, List<String>> byEnd = new LinkedHashMap<>();
    for (String name : all) {
      int at = name.lastIndexOf(part);
      if (at >= 0) {
        String end = name.substring(at + part.length() - word.length());
        byEnd.computeIfAbsent(end, key -> new ArrayList<>()).add(name);
      }
    }
    List<String> ends = new ArrayList<>();
    byEnd.forEach((end, names) -> ends.addAll(names.size() == 1 ? List.of(end) : names));
    return ends.isEmpty() ? all.stream().filter(name -> name.contains(word)).toList() : ends;
  }
}
