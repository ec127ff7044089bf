package dev.renga.roster.depot;

import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;
import org.osgi.framework.Version;
import org.osgi.resource.Resource;

/**
 * One bundle in a {@link Depot}. Immutable. From one {@link Stock} to the next, an equal object
 * stands for the same content; any other is a bundle that went and one that came.
 */
@ConsumerType
public interface StoredBundle {
  /** Where it is, for people to read, such as {@code repository fleet}. */
  String origin();

  /** The symbolic name, which the jar's manifest must bear out. */
  String symbolicName();

  /** The version, which the jar's manifest must bear out. */
  Version version();

  /**
   * Its capabilities, the {@code renga.driver} rules among them, and its requirements; the same
   * object each time, which answers from memory. A resource whose {@code osgi.identity} has a type
   * other than a bundle's or a fragment's takes part in resolving, and is never opened.
   */
  Resource resource();

  /** The SHA-256, in hex, that the jar must have. Empty if the depot vouches for what it opens. */
  Optional<String> sha256();

  /**
   * Reads the jar. It may be slow, but every read must be bounded.
   *
   * @throws IOException with the cause in one line
   */
  InputStream open() throws IOException;

  /**
   * Whether the bundle, once installed, stays when the depot no longer holds it. If not, it is
   * uninstalled then, and whenever the roster starts.
   */
  boolean outlivesDepot();
}
