package dev.renga.xfs.nio;

import dev.renga.xfs.format.FileType;
import dev.renga.xfs.format.Inode;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.Set;

/** An inode's status, as java.nio presents it. */
record XfsAttributes(Key fileKey, Inode.Status status) implements PosixFileAttributes {
  record Key(long mount, long inode) {}

  private record User(String getName) implements UserPrincipal {}

  private record Group(String getName) implements GroupPrincipal {}

  static XfsAttributes of(Path path, boolean follow) throws IOException {
    Inode inode = Walk.inodeOf(path, follow);
    return new XfsAttributes(new Key(XfsPath.of(path).files.id, inode.number()), inode.status());
  }

  @Override
  public FileTime lastModifiedTime() {
    return FileTime.from(status.modified());
  }

  @Override
  public FileTime lastAccessTime() {
    return FileTime.from(status.accessed());
  }

  @Override
  public FileTime creationTime() {
    return FileTime.from(status.created());
  }

  @Override
  public boolean isRegularFile() {
    return status.type() == FileType.FILE;
  }

  @Override
  public boolean isDirectory() {
    return status.type() == FileType.DIRECTORY;
  }

  @Override
  public boolean isSymbolicLink() {
    return status.type() == FileType.LINK;
  }

  @Override
  public boolean isOther() {
    return !isRegularFile() && !isDirectory() && !isSymbolicLink();
  }

  @Override
  public long size() {
    return status.size();
  }

  @Override
  public UserPrincipal owner() {
    return new User(Long.toString(status.uid()));
  }

  @Override
  public GroupPrincipal group() {
    return new Group(Long.toString(status.gid()));
  }

  @Override
  public Set<PosixFilePermission> permissions() {
    char[] letters = "rwxrwxrwx".toCharArray();
    for (int i = 0; i < letters.length; i++) {
      letters[i] = (status.mode() & (0400 >> i)) == 0 ? '-' : letters[i];
    }
    return PosixFilePermissions.fromString(new String(letters));
  }
}
