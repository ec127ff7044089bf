package dev.renga.devfs.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.BlockDevice;
import java.nio.ByteBuffer;

/** A disk that insists on what devfs promises: whole blocks, inside the disk. */
final class MemoryDisk implements BlockDevice {
  final byte[] bytes;
  private final int blockSize;
  boolean readOnly;

  MemoryDisk(byte[] bytes, int blockSize) {
    this.bytes = bytes;
    this.blockSize = blockSize;
  }

  @Override
  public int blockSize() {
    return blockSize;
  }

  @Override
  public long size() {
    return bytes.length;
  }

  @Override
  public boolean isReadOnly() {
    return readOnly;
  }

  @Override
  public void read(long offset, ByteBuffer into) {
    check(offset, into);
    into.put(bytes, (int) offset, into.remaining());
    Thread.yield();
  }

  @Override
  public void write(long offset, ByteBuffer from) {
    check(offset, from);
    from.get(bytes, (int) offset, from.remaining());
  }

  @Override
  public void flush() {}

  private void check(long offset, ByteBuffer buffer) {
    assertThat(offset % blockSize + buffer.remaining() % blockSize).isZero();
    assertThat(buffer.remaining()).isBetween(blockSize, OpenBlock.MAX_PIECE);
  }
}
