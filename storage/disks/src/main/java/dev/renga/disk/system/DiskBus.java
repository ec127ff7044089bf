package dev.renga.disk.system;

import dev.renga.driver.DeclinedException;
import dev.renga.driver.DriverContext;
import java.io.IOException;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The service behind the drivers {@code disk}, {@code partition} and {@code disk-image}. They have
 * a bundle of their own, which is stopped when idle while jobs and mounts live on.
 */
@ProviderType
public interface DiskBus {
  /** The bus of partitions. */
  String PARTITION = "partition";

  /** The bus of registered image files. */
  String IMAGE = "disk-image";

  /** Takes on a block device, a partition or an image file. */
  void attach(DriverContext context) throws IOException, DeclinedException;
}
