package dev.renga.xfs.format;

import java.io.IOException;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A directory in any of its forms. For one thread at a time. */
public abstract sealed class Directory permits ShortDirectory, BlockDirectory {
  final Inode inode;
  final Superblock superblock;

  /** A name, and the inode that it stands for. */
  public record Entry(String name, long inode) {}

  /** Goes through the entries in the order of the disk, without {@code .} and {@code ..}. */
  public interface Cursor {
    /** The next entry, or null at the end. */
    @Nullable Entry next() throws IOException;
  }

  Directory(Inode inode) {
    this.inode = inode;
    superblock = inode.volume.superblock;
  }

  /** Opens a directory. It must be the child of the one that led to it, so no walk can loop. */
  public static Directory of(Inode inode) throws IOException {
    Fork fork = inode.dataFork();
    Directory directory = fork.isLocal() ? new ShortDirectory(fork) : new BlockDirectory(fork);
    if (directory.parent() != inode.parent) {
      throw inode.piece.damage(
          "directory " + inode.parent + " holds it, but its parent is " + directory.parent());
    }
    return directory;
  }

  abstract long parent() throws IOException;

  /** Starts a listing, which reads a block at a time. */
  public abstract Cursor list() throws IOException;

  /** The entry with a name. */
  public Optional<Entry> find(String name) throws IOException {
    byte[] wanted = fold(RawText.encode(name));
    Cursor cursor = list();
    for (Entry entry = cursor.next(); entry != null; entry = cursor.next()) {
      if (isNamed(entry, wanted)) {
        return Optional.of(entry);
      }
    }
    return Optional.empty();
  }

  final boolean isNamed(Entry entry, byte[] folded) {
    return Arrays.equals(fold(RawText.encode(entry.name)), folded);
  }

  /** Lowers ASCII letters in place, if the volume ignores case. */
  final byte[] fold(byte[] name) {
    for (int i = 0; superblock.ignoresCase && i < name.length; i++) {
      name[i] = name[i] >= 'A' && name[i] <= 'Z' ? (byte) (name[i] + 'a' - 'A') : name[i];
    }
    return name;
  }

  /** Makes an entry from a piece's fields, if they could be those of one. */
  final Entry entry(Piece piece, int nameAt, int nameLength, long number) throws DamageException {
    String name = RawText.decode(piece.copy(nameAt, nameLength));
    piece.require(
        !name.isEmpty()
            && name.indexOf('/') < 0
            && name.indexOf(0) < 0
            && !name.equals(".")
            && !name.equals(".."),
        "an entry's name is impossible");
    piece.require(
        superblock.holdsInode(number) && number != superblock.rootInode,
        "an entry's inode is impossible");
    return new Entry(name, number);
  }

  final int typeBytes() {
    return superblock.hasFileTypes ? 1 : 0;
  }
}
