package dev.renga.pci.internal;

/** The three kinds of address that a bridge forwards, each through one window. */
enum Pool {
  IO("I/O space", 4L << 10, 4L << 10),
  MEMORY("32-bit memory", 1L << 20, 64L << 20),
  PREFETCHABLE("prefetchable memory", 1L << 20, 1L << 30);

  final String words;

  /** A window starts and ends at a multiple of this. */
  final long granule;

  /** The window that a hot-plug slot gets, if there is room. */
  final long reserve;

  Pool(String words, long granule, long reserve) {
    this.words = words;
    this.granule = granule;
    this.reserve = reserve;
  }
}
