package dev.renga.disk.system;

import dev.renga.disk.Operation;
import dev.renga.driver.DeclinedException;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import java.io.IOException;
import java.util.Set;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A driver for what a disk or a partition holds. Implement one of the two kinds, with
 * {@code @Component(service = Driver.class)} and a {@link DiskSystemMatch}. One instance serves
 * every disk at once, so it keeps no state.
 */
@ConsumerType
public sealed interface DiskSystem extends Driver permits PartitioningSystem, ContentSystem {
  /** The name that users see and type, such as {@code gpt}: that of the driver. */
  String name();

  /** The edits that it supports. No other is asked of it. */
  Set<Operation> operations();

  @Override
  default void attach(DriverContext context) throws IOException, DeclinedException {
    context.bus(ContentNode.class).claim(context, this);
  }
}
