package dev.renga.disk.system;

/**
 * One partition in a {@link PartitionTable}.
 *
 * @param id the caller's, which follows the partition through edits; 0 as read
 * @param number from 1
 * @param parent the number of the container that it lies in, or 0
 * @param container whether it holds partitions rather than data
 * @param extent from the start of the disk, and ending below 2<sup>63</sup>
 * @param attributes the format's own bits, which edits keep
 */
public record Slot(
    long id,
    int number,
    int parent,
    boolean container,
    Extent extent,
    String name,
    String type,
    String uuid,
    long attributes) {
  /** A copy with another id. */
  public Slot withId(long other) {
    return new Slot(other, number, parent, container, extent, name, type, uuid, attributes);
  }

  /** A copy with another place on the disk. */
  public Slot withExtent(Extent other) {
    return new Slot(id, number, parent, container, other, name, type, uuid, attributes);
  }

  /** A copy with another name. */
  public Slot withName(String other) {
    return new Slot(id, number, parent, container, extent, other, type, uuid, attributes);
  }

  /** A copy with another type. */
  public Slot withType(String other) {
    return new Slot(id, number, parent, container, extent, name, other, uuid, attributes);
  }

  /** A copy with another number and identifier. */
  public Slot withNumber(int otherNumber, String otherUuid) {
    return new Slot(id, otherNumber, parent, container, extent, name, type, otherUuid, attributes);
  }
}
