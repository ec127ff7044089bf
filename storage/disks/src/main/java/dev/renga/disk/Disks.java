package dev.renga.disk;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The service that knows every block device in devfs as a disk. Thread-safe.
 *
 * <p>A path is that of a disk or a partition in devfs, with or without {@code /dev/}; that of an
 * image file; or a disk's followed by a partition's number, as in {@code system.img:2}.
 *
 * <p>The methods that change the tree wait for it to settle, so no driver may call them.
 */
@ProviderType
public interface Disks {
  /** Every disk, in the order of devfs. Does not wait. */
  List<Partition> list();

  /** The disk or partition at a path. Registers nothing, and does not wait. */
  Optional<Partition> find(String path);

  /** The disk or partition with an id. */
  Optional<Partition> find(long id);

  /**
   * The disk or partition at a path, as it is now: an image file is registered if need be, and the
   * disk is read again.
   *
   * @throws NoSuchFileException if there is no such thing
   */
  Partition lookUp(String path) throws IOException;

  /**
   * Makes an image file a disk, at {@code /dev/disk/virtual/files/ID/raw}, and locks the file. A
   * file that is already registered, under whatever name, stays the disk that it is.
   *
   * @param blockSize 512, 1,024, 2,048 or 4,096
   * @param readOnly a file that cannot be written is read-only in any case
   * @throws IOException if the file is in use elsewhere, or registered with other settings
   */
  Partition register(Path file, int blockSize, boolean readOnly) throws IOException;

  /**
   * Flushes and removes the disk of an image file.
   *
   * @throws IOException if it is no such disk, or is mounted, open or busy
   */
  void unregister(String path) throws IOException;

  /** As {@link #unregister(String)}, by the disk's id. */
  void unregister(long id) throws IOException;

  /**
   * Mounts the file system on a partition or a whole disk, which is protected from edits until the
   * result is closed. It waits only if it has to register a file.
   *
   * @throws IOException if no disk system knows the content, or the partition is busy
   */
  Mount mount(String path) throws IOException;

  /**
   * A shadow copy of the disk that a path lies on, as it will be after the jobs that it has. A disk
   * may have several at once.
   */
  Shadow prepare(String path) throws IOException;

  /** The jobs that are queued or running, and the last 100 that ended, oldest first. */
  List<Job> jobs();

  /**
   * Schedules the job that deals with an interrupted edit. That is done unasked, with {@link
   * Recovery#FINISH}, when the disk next appears where the edit was begun.
   *
   * @return a job that ends {@code CANCELLED} if it reverses a move
   * @throws EditException if there is no such edit, or its journal is needed and cannot be used
   */
  Job recover(String path, Recovery how) throws IOException;
}
