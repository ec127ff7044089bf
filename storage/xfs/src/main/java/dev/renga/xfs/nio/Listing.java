package dev.renga.xfs.nio;

import dev.renga.xfs.format.Directory;
import dev.renga.xfs.format.Inode;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** A directory's entries, read as they are asked for. */
final class Listing implements DirectoryStream<Path> {
  private final XfsPath path;
  private final long inode;
  private final Directory.Cursor cursor;
  private final Filter<? super Path> filter;
  private volatile boolean closed;
  private boolean iterated;

  Listing(XfsPath path, Inode directory, Filter<? super Path> filter) throws IOException {
    this.path = path;
    this.filter = filter;
    inode = directory.number();
    cursor = Directory.of(directory).list();
  }

  @Override
  public synchronized Iterator<Path> iterator() {
    if (closed || iterated) {
      throw new IllegalStateException("the listing of " + path + " is closed or has been started");
    }
    iterated = true;
    return new Iterator<>() {
      private @Nullable Path ahead;

      @Override
      public boolean hasNext() {
        ahead = ahead == null ? nextAccepted() : ahead;
        return ahead != null;
      }

      @Override
      public Path next() {
        Path next = hasNext() ? ahead : null;
        if (next == null) {
          throw new NoSuchElementException();
        }
        ahead = null;
        return next;
      }
    };
  }

  private synchronized @Nullable Path nextAccepted() {
    try {
      while (!closed) {
        path.files.volume.checkOpen();
        Directory.Entry entry = cursor.next();
        if (entry == null) {
          break;
        }
        Path child = path.child(entry, inode);
        if (filter.accept(child)) {
          return child;
        }
      }
      return null;
    } catch (IOException e) {
      throw new DirectoryIteratorException(e);
    }
  }

  @Override
  public void close() {
    closed = true;
  }
}
