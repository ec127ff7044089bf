package dev.renga.devfs;

import java.util.Optional;
import java.util.OptionalLong;
import org.osgi.annotation.versioning.ProviderType;

/** A snapshot of one entry in devfs. */
@ProviderType
public interface DevfsEntry {
  /** The kinds of entry. Later versions may add more. */
  enum Kind {
    /** A stream of bytes. */
    CHAR,
    /** A disk. */
    BLOCK,
    /** Neither: it is opened through an interface of its own, with {@link Devfs#open}. */
    TYPED
  }

  /** The full path, such as {@code /dev/null}. */
  String path();

  /** How to open it. */
  Kind kind();

  /**
   * The name of the driver that published it, or for a plain service its bundle's symbolic name.
   */
  String publisher();

  /** The path of the driver's node. Empty for a plain service. */
  Optional<String> node();

  /** A disk's size in bytes, as last seen. */
  OptionalLong size();

  /** The number of open handles. */
  int openHandles();
}
