package dev.renga.manager.osgi;

import dev.renga.manager.internal.Settings;
import dev.renga.node.Value;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** Reads the device manager's configuration. */
final class ManagerConfiguration {
  static final String PID = "renga.manager";

  private static final Logger LOG = System.getLogger(ManagerConfiguration.class.getName());
  private static final String TIME_LIMIT = "timeLimitMillis";
  private static final String RETRIES = "retries";
  private static final String BACK_OFF = "backOffMillis";

  /** For Metatype. */
  @ObjectClassDefinition(
      name = "Renga device manager",
      description = "Time limits and retries for drivers.")
  @interface Description {
    @AttributeDefinition(
        required = false,
        min = "1",
        max = "3600000",
        description = "How long one call into a driver may take.")
    long timeLimitMillis() default 10_000;

    @AttributeDefinition(
        required = false,
        min = "0",
        max = "100",
        description = "How often a failed driver is tried again on a node.")
    int retries() default 3;

    @AttributeDefinition(
        required = false,
        min = "0",
        max = "10000",
        description =
            "The wait before the first retry. Each later one is four times as long, up to ten seconds.")
    long backOffMillis() default 100;
  }

  private ManagerConfiguration() {}

  /** The settings that the properties state, or the last good ones if a value is wrong. */
  static Settings read(Map<String, Object> properties, Settings lastGood) {
    Map<String, Object> given = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    given.putAll(properties);
    for (String key : given.keySet()) {
      // Keys with a dot are the framework's.
      if (!key.contains(".")
          && Stream.of(TIME_LIMIT, RETRIES, BACK_OFF).noneMatch(key::equalsIgnoreCase)) {
        LOG.log(
            Level.WARNING,
            PID
                + ": unknown key '"
                + key
                + "'; the keys are "
                + TIME_LIMIT
                + ", "
                + RETRIES
                + " and "
                + BACK_OFF);
      }
    }
    Settings defaults = Settings.DEFAULT;
    try {
      return new Settings(
          Duration.ofMillis(
              number(given, TIME_LIMIT, defaults.timeLimit().toMillis(), 1, 3_600_000)),
          (int) number(given, RETRIES, defaults.retries(), 0, 100),
          Duration.ofMillis(number(given, BACK_OFF, defaults.backOff().toMillis(), 0, 10_000)));
    } catch (IllegalArgumentException e) {
      LOG.log(Level.WARNING, PID + ": " + e.getMessage() + "; the last good settings stay");
      return lastGood;
    }
  }

  private static long number(
      Map<String, Object> given, String key, long absent, long least, long most) {
    String text = String.valueOf(given.getOrDefault(key, absent)).strip();
    return Value.Unsigned.parse(text)
        .map(Value.Unsigned::bits)
        .filter(number -> number >= least && number <= most)
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    key
                        + " is a whole number from "
                        + least
                        + " to "
                        + most
                        + ", not '"
                        + text
                        + "'"));
  }
}
