package dev.renga.disk.internal.table;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.EditException;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.Medium;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A medium that reads from a device and only records what is written. Not thread-safe. */
public final class Overlay implements Medium {
  private static final int MAX_RECORDED = 64 << 20;

  private final BlockHandle device;
  private final Extent window;
  private final int blockSize;
  private final List<Extent> blanked = new ArrayList<>();
  private final List<Write> writes = new ArrayList<>();
  private long recorded;
  private int taken;
  private boolean barrier;

  /** A view of part of the device. */
  public Overlay(BlockHandle device, Extent window) throws IOException {
    this.device = device;
    this.window = window;
    blockSize = device.blockSize();
  }

  /** A view of all of the device. */
  public Overlay(BlockHandle device) throws IOException {
    this(device, new Extent(0, device.size()));
  }

  @Override
  public long size() {
    return window.size();
  }

  @Override
  public int blockSize() {
    return blockSize;
  }

  @Override
  public ByteBuffer read(long offset, int length) throws IOException {
    check(offset, length);
    ByteBuffer into = ByteBuffer.allocate(length);
    readFully(device, into, window.offset() + offset);
    for (Extent blank : blanked) {
      new Write(blank.offset(), new byte[(int) blank.size()], false).showIn(into.array(), offset);
    }
    for (Write write : writes) {
      write.showIn(into.array(), offset);
    }
    return into.rewind();
  }

  /** Fills the buffer from a device. */
  public static void readFully(BlockHandle device, ByteBuffer into, long offset)
      throws IOException {
    int length = into.remaining();
    if (length > 0 && device.read(into, offset) != length) {
      throw new EOFException("the disk ends before byte " + (offset + length));
    }
  }

  @Override
  public void write(long offset, ByteBuffer bytes) throws IOException {
    check(offset, bytes.remaining());
    recorded += bytes.remaining();
    if (recorded > MAX_RECORDED) {
      throw new EditException("an edit may write at most " + Sizes.format(MAX_RECORDED));
    }
    byte[] copy = new byte[bytes.remaining()];
    bytes.get(copy);
    writes.add(new Write(offset, copy, barrier));
    barrier = false;
  }

  @Override
  public void flush() {
    barrier = !writes.isEmpty();
  }

  /**
   * Makes the places where magic is looked for read as zeros. They are cleared after all other
   * writes, so that the old content stands until the new does.
   */
  public void blank() {
    writes.clear();
    long length = Math.min(Magic.SPAN, size());
    blanked.add(new Extent(0, length));
    blanked.add(new Extent(size() - length, length));
  }

  /**
   * What has to be written since the last call, in order, to a device on which the medium starts at
   * {@code base}.
   */
  public List<Write> takeWrites(long base) throws IOException {
    List<Write> all = new ArrayList<>(writes.subList(taken, writes.size()));
    taken = writes.size();
    for (Extent blank : blanked) {
      all.add(new Write(blank.offset(), read(blank.offset(), (int) blank.size()).array(), true));
    }
    all.replaceAll(write -> new Write(base + write.offset(), write.bytes(), write.afterFlush()));
    return all;
  }

  private void check(long offset, int length) throws IOException {
    if (offset < 0 || length < 0 || offset > size() - length) {
      throw new EOFException(
          length + " bytes at " + offset + " are not within the " + size() + " of the volume");
    }
  }
}
