package dev.renga.disk;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.osgi.annotation.versioning.ProviderType;

/**
 * An immutable snapshot of a partition, or of a whole disk: the root of its tree of partitions.
 * Offsets and sizes are in bytes. Text comes from the disk, and may hold anything.
 */
@ProviderType
public interface Partition {
  /** What stands in the way of an edit. Later versions may add more. */
  enum Flag {
    READ_ONLY,
    MOUNTED,
    /** Someone has a handle on it, or has mounted it. */
    OPEN,
    /** A job may touch it. */
    BUSY,
    /** A job may touch a partition within it. */
    DESCENDANT_BUSY
  }

  /** Stays the same through edits and updates of drivers, for as long as the service runs. */
  long id();

  /** The full path in devfs. */
  String path();

  /** The number in its table; 0 for a disk. */
  int number();

  /** From the start of the disk. */
  long offset();

  /** The size that the table gives it, or that the disk has. */
  long size();

  /** The unit of the disk's table, or with no table the disk's logical block. */
  int blockSize();

  /** Its own name in the table; empty if it has none. */
  String name();

  /** Its type as the table states it, such as a GUID or {@code 83}; empty for a disk. */
  String type();

  /** The type in a word, such as {@code linux}, or else {@link #type}. */
  String typeName();

  /** What identifies the partition, or a disk's table, to other programs; may be empty. */
  String uuid();

  /** The disk system that knows its content, such as {@code gpt} or {@code xfs}. */
  Optional<String> contentType();

  /** The content's name: the volume label. Empty if it has none. */
  Optional<String> contentName();

  /** The edits that the disk system of its content supports. */
  Set<Operation> operations();

  /** The image file behind a disk. */
  Optional<Path> file();

  /** How it stood when the snapshot was taken. */
  Set<Flag> flags();

  /** What is wrong with it, each in one line. A disk's include those of its partitions. */
  List<String> problems();

  /** The partitions directly within it, by number. An extended partition has the logical ones. */
  List<Partition> children();

  /** All partitions within it, by number. */
  default List<Partition> descendants() {
    List<Partition> all = new ArrayList<>();
    for (Partition child : children()) {
      all.add(child);
      all.addAll(child.descendants());
    }
    all.sort(Comparator.comparingInt(Partition::number));
    return List.copyOf(all);
  }
}
