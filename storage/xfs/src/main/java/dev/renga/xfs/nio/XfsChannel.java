package dev.renga.xfs.nio;

import dev.renga.xfs.format.FileData;
import dev.renga.xfs.format.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;

/** An open file. Thread-safe. */
final class XfsChannel implements SeekableByteChannel {
  private final Volume volume;
  private final FileData data;
  private volatile boolean closed;
  private long position;

  XfsChannel(Volume volume, FileData data) {
    this.volume = volume;
    this.data = data;
  }

  private void checkOpen() throws ClosedChannelException {
    if (!isOpen()) {
      throw new ClosedChannelException();
    }
  }

  @Override
  public synchronized int read(ByteBuffer into) throws IOException {
    checkOpen();
    int start = into.position();
    try {
      return data.read(into, position);
    } finally {
      position += into.position() - start;
    }
  }

  @Override
  public synchronized long position() throws IOException {
    checkOpen();
    return position;
  }

  @Override
  public synchronized SeekableByteChannel position(long next) throws IOException {
    checkOpen();
    if (next < 0) {
      throw new IllegalArgumentException("a position cannot be negative");
    }
    position = next;
    return this;
  }

  @Override
  public long size() throws IOException {
    checkOpen();
    return data.size();
  }

  @Override
  public int write(ByteBuffer from) {
    throw new NonWritableChannelException();
  }

  @Override
  public SeekableByteChannel truncate(long size) {
    throw new NonWritableChannelException();
  }

  @Override
  public boolean isOpen() {
    return !closed && volume.isOpen();
  }

  @Override
  public void close() {
    closed = true;
  }
}
