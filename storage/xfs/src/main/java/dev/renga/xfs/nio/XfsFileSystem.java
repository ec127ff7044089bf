package dev.renga.xfs.nio;

import dev.renga.xfs.format.Volume;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.WatchService;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.nio.file.spi.FileSystemProvider;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A mounted volume. Thread-safe. */
public final class XfsFileSystem extends FileSystem {
  private static final XfsProvider PROVIDER = new XfsProvider();
  private static final AtomicLong IDS = new AtomicLong();

  final Volume volume;

  /** Tells the mounts apart in URIs and file keys. */
  final long id = IDS.incrementAndGet();

  final XfsPath root = new XfsPath(this, "/");
  final FileStore store;

  /** Takes over the volume. */
  public XfsFileSystem(Volume volume) {
    this.volume = volume;
    store = new XfsFileStore(volume.superblock());
  }

  @Override
  public FileSystemProvider provider() {
    return PROVIDER;
  }

  @Override
  public void close() throws IOException {
    volume.close();
  }

  @Override
  public boolean isOpen() {
    return volume.isOpen();
  }

  @Override
  public boolean isReadOnly() {
    return true;
  }

  @Override
  public String getSeparator() {
    return "/";
  }

  @Override
  public Iterable<Path> getRootDirectories() {
    return List.of(root);
  }

  @Override
  public Iterable<FileStore> getFileStores() {
    return List.of(store);
  }

  @Override
  public Set<String> supportedFileAttributeViews() {
    return NamedAttributes.VIEWS;
  }

  @Override
  public Path getPath(String first, String... more) {
    return XfsPath.parse(
        this,
        Stream.concat(Stream.of(first), Stream.of(more))
            .filter(part -> !part.isEmpty())
            .collect(Collectors.joining("/")));
  }

  /** The host's matchers look only at a path's text. */
  @Override
  public PathMatcher getPathMatcher(String syntaxAndPattern) {
    return FileSystems.getDefault().getPathMatcher(syntaxAndPattern);
  }

  @Override
  public UserPrincipalLookupService getUserPrincipalLookupService() {
    throw new UnsupportedOperationException("XFS knows owners by their numbers alone");
  }

  @Override
  public WatchService newWatchService() {
    throw new UnsupportedOperationException("a read-only volume has no changes to watch");
  }
}
