package dev.renga.disk;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileSystem;
import org.osgi.annotation.versioning.ProviderType;

/** A hold on a mounted partition or disk. Thread-safe. */
@ProviderType
public interface Mount extends Closeable {
  /** The full path in devfs. */
  String path();

  /**
   * The file system. It is closed whenever its driver detaches, as when that or any driver beneath
   * it is updated, so ask each time: this waits for the successor and mounts again.
   *
   * @throws IOException if the device or its file system is gone
   */
  FileSystem fileSystem() throws IOException;

  /** Closes the file system and lets go of the partition. A second call does nothing. */
  @Override
  void close() throws IOException;
}
