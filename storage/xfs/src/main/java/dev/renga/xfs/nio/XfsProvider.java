package dev.renga.xfs.nio;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.renga.xfs.format.FileData;
import dev.renga.xfs.format.FileType;
import dev.renga.xfs.format.Inode;
import dev.renga.xfs.format.SymbolicLink;
import java.io.IOException;
import java.net.URI;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryStream;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.LinkOption;
import java.nio.file.NotDirectoryException;
import java.nio.file.NotLinkException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.nio.file.spi.FileSystemProvider;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What {@code Files} calls. It is not installed: volumes are mounted by the disk service. */
final class XfsProvider extends FileSystemProvider {
  private static final Set<OpenOption> WRITING =
      Set.of(
          StandardOpenOption.WRITE, StandardOpenOption.APPEND, StandardOpenOption.DELETE_ON_CLOSE);

  @Override
  public String getScheme() {
    return "xfs";
  }

  @Override
  public FileSystem newFileSystem(URI uri, Map<String, ?> environment) {
    throw new UnsupportedOperationException("an XFS volume is mounted through the Disks service");
  }

  @Override
  public FileSystem getFileSystem(URI uri) {
    throw new FileSystemNotFoundException(
        "an XFS volume is reached through its Mount, not by " + uri);
  }

  @Override
  public Path getPath(URI uri) {
    return getFileSystem(uri).getPath(uri.getPath());
  }

  @Override
  public SeekableByteChannel newByteChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    if (options.stream().anyMatch(WRITING::contains)) {
      throw new ReadOnlyFileSystemException();
    }
    Inode inode = Walk.inodeOf(path, !options.contains(NOFOLLOW_LINKS));
    if (!inode.is(FileType.FILE)) {
      throw new FileSystemException(
          path.toString(),
          null,
          inode.is(FileType.DIRECTORY) ? "is a folder" : "is not a regular file");
    }
    return new XfsChannel(XfsPath.of(path).files.volume, new FileData(inode));
  }

  @Override
  public DirectoryStream<Path> newDirectoryStream(
      Path path, DirectoryStream.Filter<? super Path> filter) throws IOException {
    Inode inode = Walk.inodeOf(path, true);
    if (!inode.is(FileType.DIRECTORY)) {
      throw new NotDirectoryException(path.toString());
    }
    return new Listing(XfsPath.of(path), inode, filter);
  }

  @Override
  public Path readSymbolicLink(Path path) throws IOException {
    Inode inode = Walk.inodeOf(path, false);
    if (!inode.is(FileType.LINK)) {
      throw new NotLinkException(path.toString());
    }
    return path.getFileSystem().getPath(SymbolicLink.target(inode));
  }

  @Override
  public boolean isSameFile(Path one, Path other) throws IOException {
    return one.equals(other)
        || (one.getFileSystem().equals(other.getFileSystem())
            && Walk.inodeOf(one, true).number() == Walk.inodeOf(other, true).number());
  }

  @Override
  public boolean isHidden(Path path) {
    Path name = path.getFileName();
    return name != null && name.toString().startsWith(".");
  }

  @Override
  public FileStore getFileStore(Path path) throws IOException {
    checkAccess(path);
    return XfsPath.of(path).files.store;
  }

  /** Whoever can read the device can read every file, so owners are not checked. */
  @Override
  public void checkAccess(Path path, AccessMode... modes) throws IOException {
    int permissions = Walk.inodeOf(path, true).status().mode();
    for (AccessMode mode : modes) {
      if (mode == AccessMode.WRITE || (mode == AccessMode.EXECUTE && (permissions & 0111) == 0)) {
        throw new AccessDeniedException(path.toString());
      }
    }
  }

  @Override
  public <V extends FileAttributeView> @Nullable V getFileAttributeView(
      Path path, Class<V> type, LinkOption... options) {
    if (type == UserDefinedFileAttributeView.class) {
      return type.cast(new UserView(path, Walk.follows(options)));
    }
    String name =
        type == BasicFileAttributeView.class
            ? "basic"
            : type == PosixFileAttributeView.class ? "posix" : "owner";
    return type.isAssignableFrom(PosixFileAttributeView.class)
        ? type.cast(new PosixView(name, path, Walk.follows(options)))
        : null;
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    if (!type.isAssignableFrom(PosixFileAttributes.class)) {
      throw new UnsupportedOperationException("XFS has no " + type.getSimpleName());
    }
    return type.cast(XfsAttributes.of(path, Walk.follows(options)));
  }

  @Override
  public Map<String, Object> readAttributes(Path path, String attributes, LinkOption... options)
      throws IOException {
    return NamedAttributes.read(path, attributes, Walk.follows(options));
  }

  @Override
  public void createDirectory(Path path, FileAttribute<?>... attributes) {
    throw new ReadOnlyFileSystemException();
  }

  @Override
  public void delete(Path path) {
    throw new ReadOnlyFileSystemException();
  }

  @Override
  public void copy(Path source, Path target, CopyOption... options) {
    throw new ReadOnlyFileSystemException();
  }

  @Override
  public void move(Path source, Path target, CopyOption... options) {
    throw new ReadOnlyFileSystemException();
  }

  @Override
  public void setAttribute(Path path, String attribute, Object value, LinkOption... options) {
    throw new ReadOnlyFileSystemException();
  }
}
