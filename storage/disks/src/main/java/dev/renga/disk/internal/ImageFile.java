package dev.renga.disk.internal;

import dev.renga.devfs.BlockDevice;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/**
 * An image file as a block device. Its channel is an asynchronous one that works on the caller's
 * thread, because an interrupt of any one client would close an ordinary channel for all.
 */
final class ImageFile implements BlockDevice, Closeable {
  private final Path path;
  private final AsynchronousFileChannel channel;
  private final int blockSize;
  private final boolean readOnly;
  private volatile long size;

  ImageFile(Path path, int blockSize, boolean readOnly) throws IOException {
    this.path = path;
    this.blockSize = blockSize;
    this.readOnly = readOnly;
    Set<StandardOpenOption> access =
        readOnly
            ? Set.of(StandardOpenOption.READ)
            : Set.of(StandardOpenOption.READ, StandardOpenOption.WRITE);
    channel = AsynchronousFileChannel.open(path, access, new CallerRuns());
  }

  /**
   * Locks the file against other programs, and says whether that worked.
   *
   * @throws OverlappingFileLockException if this process has it locked
   */
  boolean lock() throws IOException {
    return channel.tryLock(0, Long.MAX_VALUE, readOnly) != null;
  }

  /** Follows a file that has been given another length. */
  void measure() throws IOException {
    size = channel.size() & -blockSize;
  }

  @Override
  public int blockSize() {
    return blockSize;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public boolean isReadOnly() {
    return readOnly;
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    for (long at = offset; into.hasRemaining(); ) {
      int count = result(channel.read(into, at));
      if (count < 0) {
        throw new EOFException(path + " has been cut short");
      }
      at += count;
    }
  }

  @Override
  public void write(long offset, ByteBuffer from) throws IOException {
    for (long at = offset; from.hasRemaining(); ) {
      at += result(channel.write(from, at));
    }
  }

  @Override
  public void flush() throws IOException {
    if (!readOnly) {
      channel.force(false);
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }

  private int result(Future<Integer> done) throws IOException {
    try {
      return done.get();
    } catch (ExecutionException e) {
      throw new IOException(
          path + ": " + Objects.requireNonNullElse(e.getCause(), e).getMessage(), e);
    } catch (InterruptedException e) {
      throw Services.interrupted();
    }
  }

  private static final class CallerRuns extends AbstractExecutorService {
    @Override
    public void execute(Runnable task) {
      task.run();
    }

    @Override
    public void shutdown() {}

    @Override
    public List<Runnable> shutdownNow() {
      return List.of();
    }

    @Override
    public boolean isShutdown() {
      return false;
    }

    @Override
    public boolean isTerminated() {
      return false;
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) {
      return false;
    }
  }
}
