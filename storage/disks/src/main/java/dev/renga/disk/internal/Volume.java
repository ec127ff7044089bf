package dev.renga.disk.internal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.internal.table.Magic;
import dev.renga.disk.internal.table.Overlay;
import dev.renga.disk.internal.table.Reading;
import dev.renga.disk.system.ContentNode;
import dev.renga.disk.system.DiskSystem;
import dev.renga.disk.system.DiskSystemMatch;
import dev.renga.disk.system.Extent;
import dev.renga.disk.system.Medium;
import dev.renga.disk.system.PartitioningSystem;
import dev.renga.driver.DeclinedException;
import dev.renga.driver.DriverContext;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A disk or a partition while its driver is attached. It keeps the node for its content. */
final class Volume implements ContentNode {
  private static final Logger LOG = System.getLogger(Volume.class.getName());

  final Disk disk;
  final long id;
  final int number;

  private final DriverContext context;
  private volatile Extent extent;
  private volatile int blockSize = 512;
  private volatile boolean readOnly;
  private volatile boolean gone;
  private volatile Optional<String> unreadable = Optional.empty();
  private final AtomicReference<@Nullable Claim> claim = new AtomicReference<>();

  // Guarded by the disk's table lock.
  private Optional<List<String>> magic = Optional.empty();
  private @Nullable NodeHandle node;

  private Volume(Disk disk, long id, int number, Extent extent, DriverContext context) {
    this.disk = disk;
    this.id = id;
    this.number = number;
    this.extent = extent;
    this.context = context;
  }

  /** Takes on a partition, or with the number 0 the disk, whose extent is found out. */
  static Volume attach(Disk disk, long id, int number, Extent extent, DriverContext context)
      throws IOException {
    Volume volume = new Volume(disk, id, number, extent, context);
    context.own(volume::leave);
    disk.withTable(
        () -> {
          volume.scan();
          disk.volumes.put(id, volume);
        });
    return volume;
  }

  /** The partition has changed, or has lost its driver. */
  void leave() {
    gone = true;
    disk.volumes.remove(id, this);
  }

  Extent extent() {
    return extent;
  }

  int blockSize() {
    return blockSize;
  }

  boolean isReadOnly() {
    return readOnly;
  }

  /** Why the last scan failed. */
  Optional<String> unreadable() {
    return unreadable;
  }

  Optional<Claim> claim() {
    return Optional.ofNullable(claim.get());
  }

  /** Looks at the content, under the table lock. A device that cannot be read is no error here. */
  void scan() throws InterruptedIOException {
    if (gone) {
      return;
    }
    try (BlockHandle device = disk.open()) {
      blockSize = device.blockSize();
      readOnly = device.isReadOnly();
      if (number == 0) {
        extent = new Extent(0, device.size());
      }
      follow(new Overlay(device, extent));
      unreadable = Optional.empty();
    } catch (InterruptedIOException e) {
      throw e;
    } catch (IOException e) {
      unreadable = Optional.of(String.valueOf(e.getMessage()));
      LOG.log(Level.INFO, "cannot scan " + disk.pathOf(number) + ": " + e.getMessage());
    } catch (IllegalStateException detaching) {
      LOG.log(
          Level.DEBUG, "the next driver on " + disk.pathOf(number) + " will scan it", detaching);
    }
  }

  private void follow(Medium medium) throws IOException {
    Optional<List<String>> found = Magic.of(medium);
    Claim sitting = claim.get();
    if (sitting != null) {
      Optional<Reading> reading = Reading.of(sitting.reading().system(), medium);
      // A partition's data may lie where magic is looked for, and is no reason to start afresh.
      if (reading.isPresent()
          && (found.equals(magic)
              || !reading.get().slots().isEmpty()
              || reading.get().table().isEmpty())) {
        sitting.update(reading.get());
        return;
      }
    } else if (found.equals(magic) && !wasDeclined()) {
      return;
    }
    if (sitting != null) {
      sitting.end();
    }
    if (node != null) {
      node.remove();
      node = null;
    }
    if (found.isPresent()) {
      node = context.register(contentNode("content", found.get(), number == 0, this));
    }
    magic = found;
  }

  /** Whether a disk system turned down what may since have changed behind the same magic. */
  private boolean wasDeclined() {
    return node != null
        && disk.services
            .manager()
            .node(node.path())
            .filter(info -> info.state() == NodeState.DECLINED)
            .isPresent();
  }

  static NodeSpec contentNode(String name, List<String> magic, boolean wholeDisk, ContentNode bus) {
    Attributes attributes =
        Attributes.ofBus(DiskSystemMatch.BUS)
            .withTexts("magic", magic)
            .with("scope", wholeDisk ? "disk" : "partition");
    return NodeSpec.builder(name, attributes).offer(ContentNode.class, bus).build();
  }

  @Override
  public void claim(DriverContext driver, DiskSystem system) throws IOException, DeclinedException {
    if (number != 0 && system instanceof PartitioningSystem) {
      throw new DeclinedException("a table within a partition is not followed");
    }
    disk.withTable(() -> take(driver, system));
    if (claim().filter(taken -> taken.isOf(driver)).isEmpty()) {
      throw new DeclinedException("the content is not " + system.name());
    }
  }

  private void take(DriverContext driver, DiskSystem system) throws IOException {
    try (BlockHandle device = disk.open()) {
      Optional<Reading> reading = Reading.of(system, new Overlay(device, extent));
      if (reading.isPresent()) {
        Claim taken = new Claim(this, driver, reading.get());
        driver.own(taken::end);
        driver.onFlush(taken::flushMounts);
        taken.update(reading.get());
        claim.set(taken);
        taken.warn();
      }
    }
  }

  void release(Claim ended) {
    claim.compareAndSet(ended, null);
  }
}
