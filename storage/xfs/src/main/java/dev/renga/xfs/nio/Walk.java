package dev.renga.xfs.nio;

import dev.renga.xfs.format.Directory;
import dev.renga.xfs.format.FileType;
import dev.renga.xfs.format.Inode;
import dev.renga.xfs.format.SymbolicLink;
import dev.renga.xfs.format.Volume;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** The way from the root to a path's inode. Neither a link nor {@code ..} leads off the volume. */
final class Walk {
  /** As on Linux. */
  private static final int MOST_LINKS = 40;

  private final Deque<Inode> inodes = new ArrayDeque<>();
  private final Deque<String> names = new ArrayDeque<>();

  Walk(XfsPath path, boolean followLast) throws IOException {
    Volume volume = path.files.volume;
    inodes.push(volume.root());
    Deque<String> ahead = new ArrayDeque<>(XfsPath.split(path.toString()));
    int links = 0;
    while (!ahead.isEmpty()) {
      String name = ahead.pop();
      Inode here = inodes.element();
      if (!here.is(FileType.DIRECTORY)) {
        throw new FileSystemException(path.toString(), null, names.getLast() + " is not a folder");
      } else if (name.equals("..")) {
        climbTo(names.size() - 1);
      } else if (!name.equals(".")) {
        Directory.Entry entry =
            Directory.of(here)
                .find(name)
                .orElseThrow(() -> new NoSuchFileException(path.toString()));
        Inode next = volume.inode(entry.inode(), here.number());
        if (!next.is(FileType.LINK) || (ahead.isEmpty() && !followLast)) {
          inodes.push(next);
          names.add(entry.name());
        } else if (++links > MOST_LINKS) {
          throw new FileSystemException(
              path.toString(),
              null,
              "more than " + MOST_LINKS + " symbolic links, or a loop of them");
        } else {
          follow(SymbolicLink.target(next), ahead);
        }
      }
    }
  }

  private void follow(String target, Deque<String> ahead) {
    if (target.startsWith("/")) {
      climbTo(0);
    }
    List<String> parts = XfsPath.split(target);
    for (int i = parts.size() - 1; i >= 0; i--) {
      ahead.push(parts.get(i));
    }
  }

  private void climbTo(int depth) {
    while (names.size() > Math.max(0, depth)) {
      names.removeLast();
      inodes.pop();
    }
  }

  List<String> names() {
    return List.copyOf(names);
  }

  static boolean follows(LinkOption... options) {
    return options.length == 0;
  }

  static Inode inodeOf(Path any, boolean followLast) throws IOException {
    XfsPath path = XfsPath.of(any);
    if (path.inode != 0) {
      Inode listed = path.files.volume.inode(path.inode, path.directory);
      if (!followLast || !listed.is(FileType.LINK)) {
        return listed;
      }
    }
    return new Walk(path, followLast).inodes.element();
  }
}
