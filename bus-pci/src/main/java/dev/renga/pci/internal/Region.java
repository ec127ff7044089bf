package dev.renga.pci.internal;

/** A stretch of bus addresses that the {@link Planner} places: a BAR, or a bridge's window. */
class Region {
  /** No size or address is larger, so that sums of two cannot overflow. */
  static final long LARGEST = 1L << 61;

  long address;
  long size;
  long alignment = 1;

  long end() {
    return address + size;
  }
}
