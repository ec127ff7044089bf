package dev.renga.disk.internal.fs;

import dev.renga.disk.Mount;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A path on a mount. An update of a driver closes the file system, so whatever is read through a
 * place starts again, where it was, on the one that follows. For one thread.
 */
final class Place {
  private static final int MOST_REOPENINGS = 100;
  private static final int CHUNK_BYTES = 256 << 10;

  private final Mount mount;
  private Path path;

  interface Reading<T> {
    T from(Path path) throws IOException;
  }

  interface Visitor {
    void visit(Place entry) throws IOException;
  }

  interface Sink {
    void accept(byte[] bytes, int length, long position) throws IOException;
  }

  Place(Mount mount, Path path) {
    this.mount = mount;
    this.path = path;
  }

  /** For its text only: its file system may be closed. */
  Path path() {
    return path;
  }

  String name() {
    return Objects.toString(path.getFileName(), "/");
  }

  <T> T read(Reading<T> reading) throws IOException {
    for (int reopenings = 0; ; reopenings++) {
      checkInterrupt();
      try {
        return reading.from(path);
      } catch (DirectoryIteratorException e) {
        throw e.getCause();
      } catch (ClosedFileSystemException | ClosedChannelException e) {
        if (path.getFileSystem().isOpen() || reopenings == MOST_REOPENINGS) {
          throw e;
        }
        path = mount.fileSystem().getPath(path.toString());
      }
    }
  }

  private static void checkInterrupt() throws InterruptedIOException {
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException();
    }
  }

  BasicFileAttributes attributes(LinkOption... options) throws IOException {
    return read(now -> Files.readAttributes(now, BasicFileAttributes.class, options));
  }

  /** All of a view, or nothing if the file system lacks it. */
  Map<String, Object> view(String name, LinkOption... options) throws IOException {
    return path.getFileSystem().supportedFileAttributeViews().contains(name)
        ? read(now -> Files.readAttributes(now, name + ":*", options))
        : Map.of();
  }

  /** Visits a folder's entries as they are read. */
  void list(Visitor visitor) throws IOException {
    AtomicLong visited = new AtomicLong();
    read(
        now -> {
          try (DirectoryStream<Path> entries = Files.newDirectoryStream(now)) {
            long skip = visited.get();
            for (Path entry : entries) {
              if (skip-- <= 0) {
                visitor.visit(new Place(mount, entry));
                visited.incrementAndGet();
              }
            }
          }
          return visited;
        });
  }

  /** Hands over a file's bytes from {@code start} to {@code end}, or to its own end. */
  void copy(long start, long end, Sink sink) throws IOException {
    AtomicLong position = new AtomicLong(start);
    read(
        now -> {
          try (SeekableByteChannel file = Files.newByteChannel(now).position(position.get())) {
            long last = Math.min(end, file.size());
            ByteBuffer chunk =
                ByteBuffer.allocate((int) Math.max(0, Math.min(CHUNK_BYTES, last - start)));
            while (position.get() < last
                && file.read(
                        chunk
                            .clear()
                            .limit((int) Math.min(chunk.capacity(), last - position.get())))
                    > 0) {
              checkInterrupt();
              sink.accept(chunk.array(), chunk.position(), position.get());
              position.addAndGet(chunk.position());
            }
          }
          return position;
        });
  }
}
