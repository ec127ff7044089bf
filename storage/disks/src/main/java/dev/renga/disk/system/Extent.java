package dev.renga.disk.system;

/** A range of bytes. */
public record Extent(long offset, long size) {
  /** The first byte past it. */
  public long end() {
    return offset + size;
  }

  /** Whether the two have a byte in common. */
  public boolean overlaps(Extent other) {
    return Math.max(offset, other.offset) < Math.min(end(), other.end());
  }

  /** Whether all of the other lies within this. */
  public boolean contains(Extent other) {
    return offset <= other.offset && other.end() <= end();
  }
}
