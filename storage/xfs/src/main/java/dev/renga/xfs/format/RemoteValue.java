package dev.renga.xfs.format;

import java.io.IOException;
import java.nio.ByteBuffer;

/** The target of a link or the value of an attribute, where it has blocks of its own. */
enum RemoteValue {
  /** It has a header for each extent. */
  LINK(0x58534c4d, "link target"),
  /** It has a header for each block. */
  ATTRIBUTE(0x5841524d, "attribute value");

  private static final Volume.Stamp STAMP = new Volume.Stamp(12, 40, 16, 32);

  private final int magic;
  private final String kind;

  RemoteValue(int magic, String kind) {
    this.magic = magic;
    this.kind = kind;
  }

  byte[] read(Fork fork, long first, int length, Piece referrer) throws IOException {
    Volume volume = fork.inode.volume;
    int header = volume.byVersion(0, 56);
    int room = volume.superblock.blockSize - header;
    long end = first + (length + room - 1) / room;
    ByteBuffer value = ByteBuffer.allocate(length);
    for (long block = first; value.hasRemaining(); ) {
      Extent extent = fork.holding(block, referrer);
      int count = this == LINK ? (int) (Math.min(extent.end(), end) - block) : 1;
      Piece piece = volume.read(extent.blockAt(block), count, kind, fork.inode.number());
      int bytes = Math.min(value.remaining(), piece.bytes.length - header);
      if (header > 0) {
        piece.require(piece.i32(0) == magic, "the magic number is wrong");
        volume.verify(piece, STAMP, fork.inode.number());
        piece.require(
            piece.i32(4) == value.position() && piece.i32(8) == bytes,
            "it holds another part of the value");
      }
      value.put(piece.bytes, header, bytes);
      block += count;
    }
    return value.array();
  }
}
