package dev.renga.disk.internal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.system.DiskBus;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.Slot;
import dev.renga.driver.DriverContext;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import java.io.IOException;
import java.util.Optional;

/** A partition as a node: what its rules may match, and what its driver does. */
final class PartitionNode implements Attachable {
  private final Disk disk;
  private final Slot slot;
  private final boolean sound;

  /** The part of it that lies on the disk. */
  private final Extent extent;

  private volatile boolean outdated;

  /** One that is not {@code sound} is out of place, so that a write could harm something else. */
  PartitionNode(Volume whole, Slot slot, boolean sound) {
    this.slot = slot;
    this.sound = sound;
    disk = whole.disk;
    long offset = slot.extent().offset();
    extent = new Extent(offset, Math.min(slot.extent().end(), whole.extent().size()) - offset);
  }

  int number() {
    return slot.number();
  }

  boolean isLike(PartitionNode other) {
    return slot.equals(other.slot) && sound == other.sound && extent.equals(other.extent);
  }

  /** The table says otherwise now: no more I/O, even before the node has gone. */
  void outdate() {
    outdated = true;
    Volume volume = disk.volumes.get(slot.id());
    if (volume != null) {
      volume.leave();
    }
  }

  NodeSpec spec() {
    Attributes attributes =
        Attributes.ofBus(DiskBus.PARTITION)
            .with("number", slot.number())
            .with("offset", slot.extent().offset())
            .with("size", slot.extent().size())
            .with("name", slot.name())
            .with("type", slot.type())
            .with("uuid", slot.uuid());
    NodeSpec.Builder node =
        NodeSpec.builder(Integer.toString(slot.number()), attributes).offer(Attachable.class, this);
    if (extent.size() <= 0) {
      node.mode(NodeSpec.Mode.BROKEN).reason("no part of it lies on the disk");
    }
    return node.build();
  }

  @Override
  public void attach(DriverContext context) throws IOException {
    BlockHandle whole = context.own(disk.open());
    boolean readOnly = !sound || slot.container() || whole.isReadOnly();
    context.publish(
        disk.pathOf(slot.number()),
        new PartitionDevice(whole, slot.uuid(), extent, readOnly, this::obstacle));
    disk.withTable(
        () -> {
          if (!slot.container() && !outdated) {
            Volume.attach(disk, slot.id(), slot.number(), extent, context);
          }
        });
  }

  private Optional<IOException> obstacle() {
    if (outdated) {
      return Optional.of(
          new DeviceGoneException(disk.pathOf(slot.number()) + " is gone: the table has changed"));
    }
    return disk.isBusy(slot.id())
        ? Optional.of(new IOException(disk.pathOf(slot.number()) + " is busy; see disk:jobs"))
        : Optional.empty();
  }
}
