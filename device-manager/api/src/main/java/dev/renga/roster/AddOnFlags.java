package dev.renga.roster;

import java.util.Locale;

/**
 * How a bundle's drivers are run.
 *
 * @param staysStarted whether the bundle, once started, is left so when it has no node
 */
public record AddOnFlags(Reach reach, boolean staysStarted) {
  /** The flags of a bundle that states none. */
  public static final AddOnFlags DEFAULT = new AddOnFlags(Reach.MANY, false);

  private static final String STAY_STARTED = "stay-started";

  /** To how many nodes the bundle attaches. */
  public enum Reach {
    /** To all that call for it. */
    MANY,
    /** To one only. */
    SINGLE,
    /** To one only, among all bundles of its signature. */
    EXCLUSIVE;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * Reads what {@link #toString} writes, such as {@code single, stay-started}, in any case.
   *
   * @throws IllegalArgumentException for an unknown word, or two that exclude each other
   */
  public static AddOnFlags parse(String text) {
    Reach reach = null;
    boolean stays = false;
    for (String word : text.toLowerCase(Locale.ROOT).split("[,;\\s]+", -1)) {
      if (word.equals(STAY_STARTED)) {
        stays = true;
      } else if (!word.isEmpty()) {
        Reach named = reachNamed(word);
        if (reach != null && reach != named) {
          throw new IllegalArgumentException(
              "the flags " + reach + " and " + named + " exclude each other");
        }
        reach = named;
      }
    }
    return new AddOnFlags(reach == null ? Reach.MANY : reach, stays);
  }

  private static Reach reachNamed(String word) {
    for (Reach reach : Reach.values()) {
      if (reach.toString().equals(word)) {
        return reach;
      }
    }
    throw new IllegalArgumentException(
        "no flag is named '" + word + "'; there are many, single, exclusive and " + STAY_STARTED);
  }

  @Override
  public String toString() {
    return reach + (staysStarted ? ", " + STAY_STARTED : "");
  }
}
