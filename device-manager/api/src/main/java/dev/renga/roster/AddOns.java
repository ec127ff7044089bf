package dev.renga.roster;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Gets and sets what a bundle's file says of itself, without loading it. Thread-safe. The message
 * of each failure is one line that names the file and the cause.
 */
@ProviderType
public interface AddOns {
  /** Where in a file the info is kept. */
  enum Place {
    /** The file's extended attributes. */
    ATTRIBUTES,
    /** The manifest inside it. */
    MANIFEST,
    /** Reading tries the attributes first, field by field. Writing goes to both. */
    BOTH
  }

  /**
   * Reads a file, on any file system.
   *
   * @throws IOException if it is no whole bundle
   */
  AddOnInfo read(Path jar, Place from) throws IOException;

  /** The info in force for an installed bundle. Empty if there is no such bundle. */
  Optional<AddOnInfo> installed(long bundleId);

  /**
   * Makes all the changes or none. The file is replaced in one step, and keeps its permissions and
   * its other attributes.
   *
   * @throws IOException if it is no bundle, if a change is refused, if the manifest of a signed jar
   *     would change, or if there is no room for attributes
   */
  void edit(Path jar, Place to, Consumer<AddOnEdit> changes) throws IOException;
}
