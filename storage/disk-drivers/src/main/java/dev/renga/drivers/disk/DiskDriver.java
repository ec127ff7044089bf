package dev.renga.drivers.disk;

import dev.renga.devfs.BlockNodes;
import dev.renga.disk.system.DiskBus;
import dev.renga.driver.DeclinedException;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.Match;
import java.io.IOException;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/**
 * Hands disks, partitions and image files to the disk service. A partition's calls last as long as
 * its disk's do, whose driver must be the one to fail if they overstay; and flushing a file may
 * have gigabytes to write.
 */
@Component
@Match(driver = "disk", bus = BlockNodes.BUS, filter = "(!(publisher=partition))", timeLimit = 60)
@Match(driver = "partition", bus = DiskBus.PARTITION, timeLimit = 600)
@Match(driver = "disk-image", bus = DiskBus.IMAGE, timeLimit = 300)
public final class DiskDriver implements Driver {
  private final DiskBus bus;

  /** For Declarative Services. */
  @Activate
  public DiskDriver(@Reference DiskBus bus) {
    this.bus = bus;
  }

  @Override
  public void attach(DriverContext context) throws IOException, DeclinedException {
    bus.attach(context);
  }
}
