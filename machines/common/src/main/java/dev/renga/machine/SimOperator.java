package dev.renga.machine;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** The {@link Operator} of the simulator, offered under both types. Thread-safe. */
@ProviderType
public interface SimOperator extends Operator {
  /** The virtio devices, in the order of the device tree. */
  List<SimDevice> devices();

  /**
   * Finds a device by its {@link SimDevice#name} or {@link SimDevice#nodeName}.
   *
   * @throws IllegalArgumentException if there is none
   */
  SimDevice device(String name);
}
