package dev.renga.packs.internal;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;

/**
 * Compresses each block as a bzip2 stream of its own, as pbzip2 does. Any bzip2 reads the streams
 * as one, and the bytes do not depend on the number of threads.
 */
final class ParallelBzip2 extends OutputStream {
  /** A little under bzip2's largest block, since its first stage can make the input longer. */
  static final int CHUNK = 880_000;

  /** Three times what a thread's compressor and its two chunks take. */
  private static final long HEAP_FOR_A_THREAD = 40L << 20;

  private static final int CHUNK_MINUTES = 10;

  private final OutputStream out;
  private final ExecutorService pool;
  private final int window;
  private final Deque<Future<byte[]>> pending = new ArrayDeque<>();
  private byte[] chunk = new byte[CHUNK];
  private int filled;

  ParallelBzip2(OutputStream out, int wanted) {
    long affordable = Runtime.getRuntime().maxMemory() / HEAP_FOR_A_THREAD;
    int threads = (int) Math.max(1, Math.min(wanted, affordable));
    this.out = out;
    this.window = 2 * threads;
    this.pool =
        Executors.newFixedThreadPool(
            threads,
            task -> {
              Thread thread = new Thread(task, "renga-pack");
              thread.setDaemon(true);
              return thread;
            });
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    for (int done = 0; done < length; ) {
      if (filled == CHUNK) {
        submit();
      }
      int count = Math.min(length - done, CHUNK - filled);
      System.arraycopy(bytes, offset + done, chunk, filled, count);
      filled += count;
      done += count;
    }
  }

  /** Writes out all that is left. */
  void finish() throws IOException {
    submit();
    while (!pending.isEmpty()) {
      writeOldest();
    }
  }

  /** Ends the threads, and drops what {@link #finish} has not written. */
  @Override
  public void close() {
    pool.shutdownNow();
  }

  private void submit() throws IOException {
    byte[] input = chunk;
    int length = filled;
    pending.add(pool.submit(() -> compress(input, length)));
    if (pending.size() > window) {
      writeOldest();
    }
    chunk = new byte[CHUNK];
    filled = 0;
  }

  private void writeOldest() throws IOException {
    try {
      out.write(pending.remove().get(CHUNK_MINUTES, TimeUnit.MINUTES));
    } catch (ExecutionException | TimeoutException failed) {
      throw new IOException("compression failed: " + failed, failed);
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }

  private static byte[] compress(byte[] input, int length) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream(length / 2);
    int blockSize = BZip2CompressorOutputStream.chooseBlockSize(length);
    try (OutputStream bzip2 = new BZip2CompressorOutputStream(packed, blockSize)) {
      bzip2.write(input, 0, length);
    }
    return packed.toByteArray();
  }
}
