package dev.renga.xfs.format;

/**
 * A run of a fork's blocks.
 *
 * @param offset its first block within the fork
 * @param block where that lies on the volume
 * @param unwritten whether it is only reserved, and reads as zeros
 */
record Extent(long offset, long block, int count, boolean unwritten) {
  static final int BYTES = 16;

  /** From the top: the flag, 54 bits of offset, 52 of block and 21 of count. */
  static Extent at(Piece piece, int at) throws DamageException {
    long high = piece.i64(at);
    long low = piece.i64(at + 8);
    return new Extent(
        (high & Long.MAX_VALUE) >>> 9,
        (high & 0x1ff) << 43 | low >>> 21,
        (int) (low & 0x1fffff),
        high < 0);
  }

  long end() {
    return offset + count;
  }

  long blockAt(long forkBlock) {
    return block + forkBlock - offset;
  }
}
