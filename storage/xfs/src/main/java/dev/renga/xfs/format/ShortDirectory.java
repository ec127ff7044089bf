package dev.renga.xfs.format;

import java.util.ArrayDeque;
import java.util.Deque;

/** A directory that lies within its inode. */
final class ShortDirectory extends Directory {
  private final Piece area;
  private final int numberBytes;

  ShortDirectory(Fork fork) throws DamageException {
    super(fork.inode);
    long size = inode.status().size();
    fork.area.require(size <= fork.area.bytes.length, "the directory is larger than its fork");
    area = fork.area.part(0, (int) size, "short directory");
    numberBytes = area.u8(1) == 0 ? 4 : 8;
  }

  @Override
  long parent() throws DamageException {
    return numberAt(2);
  }

  private long numberAt(int at) throws DamageException {
    return numberBytes == 4 ? area.u32(at) : area.i64(at);
  }

  @Override
  public Cursor list() throws DamageException {
    Deque<Entry> entries = new ArrayDeque<>();
    int at = 2 + numberBytes;
    for (int left = area.u8(0); left > 0; left--) {
      int length = area.u8(at);
      int numberAt = at + 3 + length + typeBytes();
      entries.add(entry(area, at + 3, length, numberAt(numberAt)));
      at = numberAt + numberBytes;
    }
    area.require(at == area.bytes.length, "its entries do not fill it");
    return entries::poll;
  }
}
