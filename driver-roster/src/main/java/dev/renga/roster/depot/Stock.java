package dev.renga.roster.depot;

import java.util.List;

/**
 * What a {@link Depot} holds at one time.
 *
 * @param bundles drivers, and the libraries that they may need
 * @param problems what is wrong with the depot now, a line each. When one goes away, the drivers
 *     that could not be fetched get a fresh try
 * @param edition a short text, such as a digest, that differs whenever the bundles or their order
 *     do, also across restarts; or nothing. With one, a boot need not read every rule again
 */
public record Stock(List<StoredBundle> bundles, List<String> problems, String edition) {
  /** No bundle and no problem. */
  public static final Stock EMPTY = new Stock(List.of(), List.of(), "");

  /** Copies the lists. */
  public Stock {
    bundles = List.copyOf(bundles);
    problems = List.copyOf(problems);
  }
}
