package dev.renga.disk.internal;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockFeature;
import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockWindow;
import dev.renga.disk.internal.table.Overlay;
import dev.renga.disk.system.Extent;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/** A range of a disk as a block device. Devfs has checked the bounds of every call. */
final class PartitionDevice implements BlockDevice {
  private final BlockHandle disk;
  private final String uuid;
  private final Extent extent;
  private final int blockSize;
  private final boolean readOnly;
  private final Set<BlockFeature> features = EnumSet.noneOf(BlockFeature.class);

  /** Why the range must not be touched just now. */
  private final Supplier<Optional<IOException>> obstacle;

  PartitionDevice(
      BlockHandle disk,
      String uuid,
      Extent extent,
      boolean readOnly,
      Supplier<Optional<IOException>> obstacle)
      throws IOException {
    this.disk = disk;
    this.uuid = uuid;
    this.extent = extent;
    this.readOnly = readOnly;
    this.obstacle = obstacle;
    blockSize = disk.blockSize();
    for (BlockFeature feature : BlockFeature.values()) {
      if (disk.supports(feature)) {
        features.add(feature);
      }
    }
  }

  @Override
  public String identity() {
    return uuid + " " + extent;
  }

  @Override
  public int blockSize() {
    return blockSize;
  }

  @Override
  public long size() {
    return extent.size();
  }

  @Override
  public boolean isReadOnly() {
    return readOnly;
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    check();
    Overlay.readFully(disk, into, extent.offset() + offset);
  }

  @Override
  public void write(long offset, ByteBuffer from) throws IOException {
    check();
    disk.write(from, extent.offset() + offset);
  }

  @Override
  public void flush() throws IOException {
    disk.flush();
  }

  @Override
  public boolean supports(BlockFeature feature) {
    return features.contains(feature);
  }

  @Override
  public void discard(long offset, long length) throws IOException {
    check();
    disk.discard(extent.offset() + offset, length);
  }

  @Override
  public void writeZeroes(long offset, long length, boolean mayDiscard) throws IOException {
    check();
    disk.writeZeroes(extent.offset() + offset, length, mayDiscard);
  }

  /** A queue that is opened on a busy partition gets the calls above, which refuse. */
  @Override
  public Optional<BlockWindow> window() {
    return obstacle.get().isPresent()
        ? Optional.empty()
        : Optional.of(new BlockWindow(disk, extent.offset()));
  }

  private void check() throws IOException {
    Optional<IOException> refusal = obstacle.get();
    if (refusal.isPresent()) {
      throw refusal.get();
    }
  }
}
