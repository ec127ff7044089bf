package dev.renga.cache.internal;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockHandle;
import dev.renga.roster.Rule;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;

/** A disk behind devfs whose writes last only once flushed, and which can be made to fail. */
final class TestDisk implements BlockDevice, AutoCloseable {
  static final int BLOCK = 512;

  final byte[] durable;
  final List<String> calls = new CopyOnWriteArrayList<>();
  final BlockHandle handle;
  volatile long size;
  volatile int badBlock = -1;
  volatile boolean flushFails;
  private final byte[] bytes;
  private final boolean readOnly;
  private final Rig rig = Rig.start();

  TestDisk(int blocks, boolean readOnly) throws IOException {
    this.readOnly = readOnly;
    bytes = new byte[blocks * BLOCK];
    new Random(blocks).nextBytes(bytes);
    durable = bytes.clone();
    size = bytes.length;
    handle = publish(rig, this);
  }

  static BlockHandle publish(Rig rig, BlockDevice device) throws IOException {
    rig.add(Rule.forDriver("disk").where("bus", "root"), context -> context.publish("d", device));
    rig.settle();
    return rig.devfs().openBlock("d");
  }

  synchronized byte[] durable(int block) {
    return Arrays.copyOfRange(durable, block * BLOCK, (block + 1) * BLOCK);
  }

  @Override
  public int blockSize() {
    return BLOCK;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public boolean isReadOnly() {
    return readOnly;
  }

  private void note(String call, long offset, int length) throws IOException {
    calls.add(call + " " + offset / BLOCK + "+" + length / BLOCK);
    if (badBlock >= offset / BLOCK && badBlock < (offset + length) / BLOCK) {
      throw new IOException("bad sector");
    }
  }

  @Override
  public synchronized void read(long offset, ByteBuffer into) throws IOException {
    note("read", offset, into.remaining());
    into.put(bytes, (int) offset, into.remaining());
  }

  @Override
  public synchronized void write(long offset, ByteBuffer from) throws IOException {
    note("write", offset, from.remaining());
    from.get(bytes, (int) offset, from.remaining());
  }

  /** A flush that fails loses what it was to save, as a real disk's may. */
  @Override
  public synchronized void flush() throws IOException {
    if (flushFails) {
      System.arraycopy(durable, 0, bytes, 0, bytes.length);
      throw new IOException("no power");
    }
    System.arraycopy(bytes, 0, durable, 0, bytes.length);
  }

  @Override
  public void close() {
    handle.close();
    rig.close();
  }
}
