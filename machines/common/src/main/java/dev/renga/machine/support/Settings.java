package dev.renga.machine.support;

import java.io.File;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;

/** The properties that a machine boots with. Thread-safe. */
public final class Settings {
  /** Framework properties cannot be listed, so a list ends after this many unset numbers. */
  private static final int LONGEST_GAP = 32;

  private final @Nullable BundleContext bundle;
  private final Map<String, String> properties;

  /** The framework properties. */
  public Settings(BundleContext bundle) {
    this.bundle = bundle;
    this.properties = Map.of();
  }

  /** The given properties, where there is no framework. */
  public Settings(Map<String, String> properties) {
    this.bundle = null;
    this.properties = Map.copyOf(properties);
  }

  /** A property, exactly as it was given. */
  public Optional<String> text(String key) {
    return Optional.ofNullable(bundle == null ? properties.get(key) : bundle.getProperty(key));
  }

  /** The properties {@code key.0}, {@code key.1} and so on, by their numbers. */
  public NavigableMap<Integer, String> list(String key) {
    NavigableMap<Integer, String> found = new TreeMap<>();
    String prefix = key.concat(".");
    int last = -1;
    for (int number = 0; number <= last + LONGEST_GAP; number++) {
      Optional<String> value = text(prefix.concat(Integer.toString(number)));
      if (value.isPresent()) {
        found.put(number, value.get());
        last = number;
      }
    }
    return found;
  }

  /**
   * A property that is false unless set.
   *
   * @throws IllegalArgumentException if it is neither true nor false
   */
  public boolean flag(String key) {
    String value = text(key).orElse("false");
    return switch (value.strip().toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on", "1" -> true;
      case "false", "no", "off", "0" -> false;
      default -> throw new IllegalArgumentException(key + " is '" + value + "', not true or false");
    };
  }

  /**
   * A whole number above zero.
   *
   * @throws IllegalArgumentException if it is anything else
   */
  public int number(String key, int unset) {
    Optional<String> value = text(key);
    if (value.isEmpty()) {
      return unset;
    }
    if (!value.get().strip().matches("[1-9][0-9]{0,8}")) {
      throw new IllegalArgumentException(
          key + " is '" + value.get() + "', not a whole number above zero");
    }
    return Integer.parseInt(value.get().strip());
  }

  /** The folder for what a machine keeps between boots: the home, else the bundle's data area. */
  Optional<Path> keep() {
    Optional<String> home = text("renga.home");
    if (home.isPresent()) {
      return Optional.of(Path.of(home.get()));
    }
    File data = bundle == null ? null : bundle.getDataFile("");
    return data == null ? Optional.empty() : Optional.of(data.toPath());
  }

  Optional<BundleContext> bundle() {
    return Optional.ofNullable(bundle);
  }
}
