package dev.renga.xfs.format;

import java.time.Instant;
import java.util.Optional;

/** An inode of version 1, 2 or 3, as reached through one directory. Thread-safe. */
public final class Inode {
  private static final int MAGIC = 0x494e;
  private static final int REALTIME = 1;
  private static final long BIG_TIME = 1 << 3;
  private static final long LARGE_EXTENT_COUNTS = 1 << 4;
  private static final long NANOS = 1_000_000_000;

  final Volume volume;
  final Piece piece;

  /** The directory whose entry led here. */
  final long parent;

  private final long number;
  private final Status status;
  private final int forksAt;
  private final int attributesAt;
  private final long flags2;

  /**
   * What {@code stat} tells.
   *
   * @param created when it was last modified, on version 4
   * @param allocated the bytes of its blocks, those of trees and attributes included
   * @param device the number of a device file as XFS stores it, or 0
   */
  public record Status(
      FileType type,
      int mode,
      long uid,
      long gid,
      long links,
      long size,
      long allocated,
      long device,
      Instant accessed,
      Instant modified,
      Instant changed,
      Instant created) {}

  Inode(Volume volume, long number, long parent, Piece piece) throws DamageException {
    this.volume = volume;
    this.number = number;
    this.parent = parent;
    this.piece = piece;
    piece.require(piece.u16(0) == MAGIC, "the magic number is wrong");
    int version = piece.u8(4);
    boolean isV5 = volume.superblock.hasChecksums();
    if (isV5) {
      piece.verifyChecksum(100);
      piece.require(piece.i64(152) == number, "it has another inode's number");
      piece.require(
          piece.uuid(160).equals(volume.superblock.metadataUuid), "it belongs to another volume");
    }
    piece.require(isV5 ? version == 3 : version == 1 || version == 2, "its version is wrong");
    flags2 = isV5 ? piece.i64(120) : 0;
    forksAt = volume.byVersion(100, 176);
    attributesAt = piece.u8(82) == 0 ? piece.bytes.length : forksAt + 8 * piece.u8(82);
    piece.require(
        piece.u8(82) == 0 || attributesAt < piece.bytes.length,
        "its attribute fork starts past its end");
    piece.require(piece.i64(56) >= 0, "its size is negative");
    FileType type = FileType.of(piece.u16(2), piece);
    boolean isDevice = type == FileType.BLOCK_DEVICE || type == FileType.CHARACTER_DEVICE;
    status =
        new Status(
            type,
            piece.u16(2),
            piece.u32(8),
            piece.u32(12),
            version == 1 ? piece.u16(6) : piece.u32(16),
            piece.i64(56),
            piece.i64(64) * volume.superblock.blockSize,
            isDevice ? piece.u32(forksAt) : 0,
            time(32),
            time(40),
            time(48),
            time(isV5 ? 144 : 40));
  }

  private Instant time(int at) throws DamageException {
    if ((flags2 & BIG_TIME) == 0) {
      return Instant.ofEpochSecond(piece.i32(at), piece.u32(at + 4));
    }
    // Unsigned nanoseconds since the earliest time of the old form.
    long nanos = piece.i64(at);
    return Instant.ofEpochSecond(
        Long.divideUnsigned(nanos, NANOS) + Integer.MIN_VALUE,
        Long.remainderUnsigned(nanos, NANOS));
  }

  /** Its number. */
  public long number() {
    return number;
  }

  /** Its type, size, owner and times. */
  public Status status() {
    return status;
  }

  /** Whether it is of this type. */
  public boolean is(FileType type) {
    return status.type == type;
  }

  Inode requireDirectory() throws DamageException {
    piece.require(is(FileType.DIRECTORY), "it should be a directory");
    return this;
  }

  boolean isRealtime() throws DamageException {
    return (piece.u16(90) & REALTIME) != 0;
  }

  Fork dataFork() throws DamageException {
    long extents = (flags2 & LARGE_EXTENT_COUNTS) != 0 ? piece.i64(24) : piece.u32(76);
    return new Fork(
        this, piece.part(forksAt, attributesAt - forksAt, "data fork"), piece.u8(5), extents);
  }

  Optional<Fork> attributeFork() throws DamageException {
    int length = piece.bytes.length - attributesAt;
    long extents = (flags2 & LARGE_EXTENT_COUNTS) != 0 ? piece.u32(76) : piece.u16(80);
    return length == 0
        ? Optional.empty()
        : Optional.of(
            new Fork(
                this, piece.part(attributesAt, length, "attribute fork"), piece.u8(83), extents));
  }
}
