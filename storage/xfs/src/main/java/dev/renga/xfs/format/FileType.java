package dev.renga.xfs.format;

import java.util.List;

/** What an inode is. */
public enum FileType {
  FIFO(0x1),
  CHARACTER_DEVICE(0x2),
  DIRECTORY(0x4),
  BLOCK_DEVICE(0x6),
  FILE(0x8),
  LINK(0xa),
  SOCKET(0xc);

  private static final List<FileType> ALL = List.of(values());

  private final int code;

  FileType(int code) {
    this.code = code;
  }

  static FileType of(int mode, Piece core) throws DamageException {
    for (FileType type : ALL) {
      if (type.code == mode >> 12) {
        return type;
      }
    }
    throw core.damage(mode == 0 ? "a directory names it, but it is free" : "its type is unknown");
  }
}
