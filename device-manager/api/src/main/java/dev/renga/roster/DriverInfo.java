package dev.renga.roster;

import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/** A snapshot of one driver in one bundle. */
@ProviderType
public interface DriverInfo {
  /** The driver's name. */
  String name();

  /** The bundle's id and version. */
  Provider provider();

  /** The bundle's symbolic name. */
  String symbolicName();

  /** Where the bundle was installed from. */
  String location();

  /** The bundle's state by its OSGi name, such as {@code INSTALLED} or {@code ACTIVE}. */
  String bundleState();

  /** False if the configuration disables the driver. */
  boolean isEnabled();

  /** Why the driver cannot be used: it is disabled, or its bundle was stopped by hand. */
  Optional<String> obstacle();

  /** The rules that the bundle states for it. */
  List<Rule> rules();

  /** What is on record against the bundle: bad clauses, the resolver's error, the last rollback. */
  List<String> problems();
}
