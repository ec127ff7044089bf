package dev.renga.disk.internal.journal;

import dev.renga.devfs.BlockHandle;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/**
 * Flushes on a second thread while a move goes on copying, so that a checkpoint finds little left
 * to wait for. Not thread-safe.
 */
final class Flusher implements Closeable {
  private static final int EVERY = 4 << 20;

  private final BlockHandle device;
  private @Nullable Future<?> early;
  private long unflushed;

  Flusher(BlockHandle device) {
    this.device = device;
  }

  void wrote(int bytes) throws IOException {
    unflushed += bytes;
    if (unflushed >= EVERY && (early == null || early.isDone())) {
      close();
      unflushed = 0;
      FutureTask<Boolean> task =
          new FutureTask<>(
              () -> {
                device.flush();
                return true;
              });
      early = task;
      new Thread(task, "renga-disk-flush").start();
    }
  }

  /** Makes every write so far durable. */
  void flush() throws IOException {
    device.flush();
    unflushed = 0;
    close();
  }

  /** Waits for an early flush, whose error a later one may not repeat. Devfs bounds the wait. */
  @Override
  public void close() throws IOException {
    Future<?> pending = early;
    early = null;
    try {
      if (pending != null) {
        pending.get();
      }
    } catch (ExecutionException e) {
      throw e.getCause() instanceof IOException cause ? cause : new IOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while flushing");
    }
  }
}
