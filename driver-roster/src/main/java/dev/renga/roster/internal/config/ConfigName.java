package dev.renga.roster.internal.config;

import dev.renga.roster.Roster;
import dev.renga.roster.internal.match.Words;
import java.util.Locale;

/**
 * The configuration that a file's name stands for.
 *
 * @param base the PID, or the factory PID if there is an instance
 * @param instance the name of a factory's configuration, or nothing
 */
public record ConfigName(String base, String instance) {
  private static final String SUFFIX = ".cfg";
  private static final String OWN = "renga.";

  /** Whether a file is meant as a configuration, rightly named or not. */
  public static boolean isMeant(String file) {
    String lower = file.toLowerCase(Locale.ROOT);
    return lower.endsWith(SUFFIX) || lower.startsWith(OWN);
  }

  /** Reads {@code PID.cfg} or {@code FACTORYPID-NAME.cfg}. */
  public static ConfigName of(String file) throws BadSetting {
    if (!file.toLowerCase(Locale.ROOT).endsWith(SUFFIX)) {
      throw new BadSetting(0, "the name of a configuration file ends in " + SUFFIX);
    }
    String[] parts = file.substring(0, file.length() - SUFFIX.length()).split("[-~]", 2);
    String lower = parts[0].toLowerCase(Locale.ROOT);
    ConfigName name =
        new ConfigName(lower.startsWith(OWN) ? lower : parts[0], parts.length > 1 ? parts[1] : "");
    boolean aimedAtRoster = lower.startsWith(Roster.PID) || Words.distance(lower, Roster.PID) <= 2;
    boolean aimedAtRule = Words.distance(lower, Roster.RULE_FACTORY_PID) <= 2;
    if ((aimedAtRoster || aimedAtRule) && !name.isRoster() && !name.isRule()) {
      throw new BadSetting(
          0,
          "the roster reads " + Roster.PID + ".cfg and " + Roster.RULE_FACTORY_PID + "-NAME.cfg");
    }
    if (name.base.isEmpty()) {
      throw new BadSetting(0, "the file's name must start with a PID");
    }
    return name;
  }

  /** The PID that Config Admin gives the configuration. */
  public String pid() {
    return instance.isEmpty() ? base : base + "~" + instance;
  }

  /** Whether the configuration is one of Renga's. */
  public boolean isOwn() {
    return base.startsWith(OWN);
  }

  /** Whether it is the one that lists disabled drivers. */
  public boolean isRoster() {
    return base.equals(Roster.PID) && instance.isEmpty();
  }

  /** Whether it is a rule. */
  public boolean isRule() {
    return base.equals(Roster.RULE_FACTORY_PID) && !instance.isEmpty();
  }
}
