package dev.renga.disk.system;

import dev.renga.disk.EditException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A kind of partition table. The caller sees to it that partitions are whole blocks, lie within the
 * table's range or their parent, and do not overlap. The disk's first 440 bytes are not the
 * table's, and a write leaves them as they are.
 */
@ConsumerType
public non-sealed interface PartitioningSystem extends DiskSystem {
  /** Reads the table, however damaged, or returns empty if the disk has none of this kind. */
  Optional<PartitionTable> read(Medium disk) throws IOException;

  /** An empty table for the disk, with a new identifier. Writes nothing. */
  PartitionTable create(Medium disk) throws IOException;

  /** The table as it will be once its {@link PartitionTable#damage} is mended. Writes nothing. */
  PartitionTable repair(Medium disk, PartitionTable table) throws IOException;

  /**
   * Checks an edited table against the format's limits, and completes it: gives a new slot (number
   * 0) its number, parent and identifier, turns a type as a user gave it (empty for the default)
   * into the table's form, and numbers afresh where the format calls for it.
   *
   * @param before the table before the edit
   */
  PartitionTable arrange(PartitionTable before, PartitionTable edited) throws EditException;

  /**
   * Writes an arranged table, in place of what the disk has.
   *
   * @param keepClear free space that is about to be overwritten, where the table must store nothing
   * @return whether a crash at any point leaves the old table or the new one. If not, the writes go
   *     through the journal
   */
  boolean write(Medium disk, PartitionTable table, List<Extent> keepClear) throws IOException;

  /** Whether the table on the disk keeps any of itself in this part of its usable range. */
  default boolean liesIn(Medium disk, Extent range) throws IOException {
    return false;
  }

  /** A type in a word, or the type itself if it has none. */
  String typeName(String type);
}
