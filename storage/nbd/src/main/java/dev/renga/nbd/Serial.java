package dev.renga.nbd;

import dev.renga.devfs.BlockHandle;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/**
 * Serves the requests that the {@link Pipeline} does not take, on the calling thread: the refused,
 * the unaligned and the very large. They stream through a small buffer, so that no client can make
 * the server hold much memory.
 */
final class Serial {
  private static final int CHUNK_BYTES = 512 << 10;

  private final Wire wire;
  private final BlockHandle disk;
  private final Consumer<IOException> onDiskError;
  private ByteBuffer buffer = ByteBuffer.allocate(0);

  @FunctionalInterface
  private interface DiskCall {
    void run() throws IOException;
  }

  Serial(Wire wire, BlockHandle disk, Consumer<IOException> onDiskError) {
    this.wire = wire;
    this.disk = disk;
    this.onDiskError = onDiskError;
  }

  /** Answers a request, with the verdict if that is an error. */
  void serve(Request request, int verdict) throws IOException {
    int error = verdict;
    if (request.type() == Request.WRITE) {
      error = write(request, verdict);
    } else if (error == Request.OK && request.length() > 0) {
      if (request.type() == Request.READ) {
        read(request);
        return;
      }
      error = attempt(() -> clear(request));
    }
    if (error == Request.OK && request.needsFlush()) {
      error = attempt(disk::flush);
    }
    wire.send(request.reply(error));
  }

  private void clear(Request request) throws IOException {
    if (request.type() == Request.TRIM) {
      disk.discard(request.offset(), request.length());
    } else {
      disk.writeZeroes(request.offset(), request.length(), request.mayDiscard());
    }
  }

  /** The payload is taken whole even after an error, to stay in step. */
  private int write(Request request, int verdict) throws IOException {
    int error = verdict;
    for (long done = 0; done < request.length(); done += CHUNK_BYTES) {
      ByteBuffer chunk = wire.receive(chunk(request, done));
      long offset = request.offset() + done;
      if (error == Request.OK) {
        error = attempt(() -> disk.write(chunk, offset));
      }
    }
    return error;
  }

  /** Once the header has promised success, the protocol leaves only hanging up for an error. */
  private void read(Request request) throws IOException {
    if (attempt(() -> fill(request, 0)) != Request.OK) {
      wire.send(request.reply(Request.EIO));
      return;
    }
    synchronized (wire) {
      wire.send(request.reply(Request.OK), buffer);
      for (long done = CHUNK_BYTES; done < request.length(); done += CHUNK_BYTES) {
        fill(request, done);
        wire.send(buffer);
      }
    }
  }

  private void fill(Request request, long done) throws IOException {
    ByteBuffer chunk = chunk(request, done);
    disk.read(chunk, request.offset() + done);
    if (chunk.hasRemaining()) {
      throw new IOException("the disk has shrunk");
    }
    chunk.flip();
  }

  private ByteBuffer chunk(Request request, long done) {
    int length = (int) Math.min(request.length() - done, CHUNK_BYTES);
    if (buffer.capacity() < length) {
      buffer = ByteBuffer.allocate(length);
    }
    return buffer.clear().limit(length);
  }

  private int attempt(DiskCall call) {
    try {
      call.run();
      return Request.OK;
    } catch (IOException e) {
      onDiskError.accept(e);
      return Request.EIO;
    }
  }
}
