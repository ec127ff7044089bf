package dev.renga.disk.system;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.EditException;
import dev.renga.disk.Operation;
import java.io.Flushable;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A file system, or other content of a partition or a whole disk. An edit is called twice: to
 * validate it, when its writes are thrown away, and for the job. It refuses by throwing {@link
 * EditException}.
 */
@ConsumerType
public non-sealed interface ContentSystem extends DiskSystem {
  /** Describes the content, or returns empty if it is not of this kind. */
  Optional<Content> identify(Medium medium) throws IOException;

  /**
   * Opens the file system. It is closed before the driver detaches and, if it is {@link Flushable},
   * flushed before a suspend: both while the device still works.
   *
   * @param device the caller's to close, which it does after closing the file system
   */
  default FileSystem mount(BlockHandle device) throws IOException {
    throw new IOException(name() + " cannot be mounted");
  }

  /** For {@link Operation#SET_CONTENT_NAME}: sets the label. */
  default void setName(Medium medium, String name) throws IOException {
    throw new EditException(name() + " cannot set a label");
  }

  /** For {@link Operation#INITIALIZE}: makes empty content with this label. */
  default void initialize(Medium medium, String name) throws IOException {
    throw new EditException(name() + " cannot initialise");
  }

  /** For {@link Operation#REPAIR}: mends the content's problems. */
  default void repair(Medium medium) throws IOException {
    throw new EditException(name() + " cannot repair");
  }
}
