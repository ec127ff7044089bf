package dev.renga.roster.depot;

import java.io.IOException;
import java.nio.file.Path;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Opens the packs in {@code drivers/} for the roster, which knows nothing of their format. The
 * roster gets this service only when it has a new pack to open.
 */
@ConsumerType
public interface Unpacker {
  /**
   * Unpacks everything, with its extended attributes.
   *
   * @param folder it does not exist yet, and is made only if the whole pack is good
   * @throws IOException with the cause in one line that does not name the pack, and that is the
   *     same at every stage of a slow copy
   */
  void unpack(Path pack, Path folder) throws IOException;
}
