package dev.renga.xfs.format;

import java.io.IOException;

/** Reads symbolic links. */
public final class SymbolicLink {
  private static final int LONGEST = 1024;

  private SymbolicLink() {}

  /** What a link points to. */
  public static String target(Inode link) throws IOException {
    long size = link.status().size();
    link.piece.require(size > 0 && size <= LONGEST, "the link's length is impossible");
    Fork fork = link.dataFork();
    String target =
        RawText.decode(
            fork.isLocal()
                ? fork.area.copy(0, (int) size)
                : RemoteValue.LINK.read(fork, 0, (int) size, fork.area));
    link.piece.require(target.indexOf(0) < 0, "the link's target holds a NUL");
    return target;
  }
}
