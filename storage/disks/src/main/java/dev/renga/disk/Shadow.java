package dev.renga.disk;

import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A copy of a disk's tree of partitions, on which edits are tried. Each is validated at once, and
 * one that is refused with an {@link EditException} leaves the copy as it was. Nothing reaches the
 * disk before {@link #commit}. Thread-safe.
 *
 * <p>A partition goes by the number that it has in the copy at the time, and 0 is the disk. Offsets
 * and sizes are in bytes, and whole blocks. One that is mounted, open or busy cannot be edited.
 */
@ProviderType
public interface Shadow extends AutoCloseable {
  /** The tree as it would be. */
  Partition disk();

  /**
   * Gives the disk or a partition new, empty content.
   *
   * @param system a disk system's name, such as {@code gpt}
   * @param name the content's name; may be empty
   */
  void initialize(int number, String system, String name) throws IOException;

  /**
   * Adds a partition, and returns its number. It does not change the bytes that it covers.
   *
   * @param offset by default the first multiple of 1 MiB at which it fits
   * @param size by default all of the free range; with no offset, of the largest
   * @param type a word, or the table's own form; empty for {@code linux}
   */
  int create(OptionalLong offset, OptionalLong size, String type, String name) throws IOException;

  /** Removes a partition, with those within it. In an MBR, later logical ones move up a number. */
  void delete(int number) throws IOException;

  /** Moves a partition's end. Its content stays as it is, and is never cut if it is known. */
  void resize(int number, long size) throws IOException;

  /** The size that a partition would have with the free range after it. */
  long maxSize(int number) throws IOException;

  /**
   * Moves a partition with its data. An extended one moves alone, and must keep its logical ones.
   */
  void move(int number, long offset) throws IOException;

  /** Sets a partition's own name. */
  void setName(int number, String name) throws IOException;

  /** Sets a partition's type. */
  void setType(int number, String type) throws IOException;

  /** Sets a volume's label, or the name of a disk that has a table. */
  void setContentName(int number, String name) throws IOException;

  /** Mends the damage in a table, or in other content. Does nothing where there is none. */
  void repair(int number) throws IOException;

  /** What {@link #commit} would do, in order. Empty if the copy is like the original. */
  List<Change> plan() throws IOException;

  /**
   * Schedules the jobs that turn the original into the copy, and ends the shadow. Does not wait.
   * They run in order, after those of earlier commits on the disk; if one does not complete, those
   * after it are removed.
   *
   * @throws EditException if something touched is now in use or has changed. The shadow then stays
   */
  List<Job> commit() throws IOException;

  /** Drops the copy. Does nothing once it has ended. */
  void cancel();

  @Override
  default void close() {
    cancel();
  }
}
