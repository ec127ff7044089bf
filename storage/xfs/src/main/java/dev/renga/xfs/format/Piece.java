package dev.renga.xfs.format;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.UUID;
import java.util.zip.CRC32C;

/** A copy of one structure. It knows where it came from, and reading past its end is damage. */
final class Piece {
  /** The block that it starts in, numbered as XFS does: the group is in the high bits. */
  final long block;

  final byte[] bytes;
  private final ByteBuffer view;
  private final String kind;
  private final long owner;

  /** The owner is an inode, or 0. */
  Piece(byte[] bytes, long block, String kind, long owner) {
    this.bytes = bytes;
    this.block = block;
    this.kind = kind;
    this.owner = owner;
    view = ByteBuffer.wrap(bytes);
  }

  DamageException damage(String problem) {
    return new DamageException(
        "XFS block "
            + block
            + " ("
            + kind
            + (owner == 0 ? "" : " of inode " + owner)
            + ") is damaged: "
            + problem);
  }

  void require(boolean holds, String problem) throws DamageException {
    if (!holds) {
      throw damage(problem);
    }
  }

  private int within(int at, int length) throws DamageException {
    require(at >= 0 && length >= 0 && length <= bytes.length - at, "a field runs past its end");
    return at;
  }

  int u8(int at) throws DamageException {
    return Byte.toUnsignedInt(bytes[within(at, 1)]);
  }

  int u16(int at) throws DamageException {
    return Short.toUnsignedInt(view.getShort(within(at, 2)));
  }

  int i32(int at) throws DamageException {
    return view.getInt(within(at, 4));
  }

  long u32(int at) throws DamageException {
    return Integer.toUnsignedLong(i32(at));
  }

  long i64(int at) throws DamageException {
    return view.getLong(within(at, 8));
  }

  UUID uuid(int at) throws DamageException {
    return new UUID(i64(at), i64(at + 8));
  }

  byte[] copy(int at, int length) throws DamageException {
    return Arrays.copyOfRange(bytes, within(at, length), at + length);
  }

  /** A part of it, as a structure of its own. */
  Piece part(int at, int length, String partKind) throws DamageException {
    return new Piece(copy(at, length), block, partKind, owner);
  }

  void verifyChecksum(int at) throws DamageException {
    require(i32(at) == checksum(at), "the checksum is wrong");
  }

  void mendChecksum(int at) {
    view.putInt(at, checksum(at));
  }

  /** CRC-32C with its own field as zeros. It is the one field that is little-endian. */
  private int checksum(int at) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, 0, at);
    crc.update(new byte[Integer.BYTES]);
    crc.update(bytes, at + Integer.BYTES, bytes.length - at - Integer.BYTES);
    return Integer.reverseBytes((int) crc.getValue());
  }
}
