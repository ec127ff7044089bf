package dev.renga.machine;

import java.io.IOException;
import java.util.Optional;
import java.util.Set;
import org.osgi.annotation.versioning.ProviderType;

/**
 * One virtio device of the simulator: its faults and counters. Counters run from the machine's
 * boot, and count a request before its driver can see it completed. Thread-safe.
 */
@ProviderType
public interface SimDevice {
  /** One of {@code entropy}, {@code keyboard}, {@code pointer}, {@code disk0}, {@code disk1}... */
  String name();

  /** The name of its slot in the device tree, such as {@code virtio@40012000}. */
  String nodeName();

  /** Turns a fault on. It lasts until it is cleared, through any reset. */
  void inject(Fault fault);

  /** Turns a fault off. */
  void clear(Fault fault);

  /**
   * Changes a disk's capacity, and tells the driver. The image grows to fit, and is never cut.
   *
   * @throws IOException if the size is not whole blocks, or the image cannot grow
   * @throws IllegalArgumentException if the device is no disk
   */
  void resize(long bytes) throws IOException;

  /** A copy of the faults that are on. */
  Set<Fault> faults();

  /** The device status field: 0 after a reset, with bit 0x40 set if it needs one. */
  int status();

  /** The feature bits that the driver has accepted. */
  long features();

  /** The latest breach of the virtio specification by a driver. A reset does not forget it. */
  Optional<String> mistake();

  /** How often a driver has reset the device. */
  long resets();

  /** The requests completed. */
  long requests();

  /** The requests that the driver has made available and the device has not completed. */
  int pendingRequests();

  /** The flush requests completed. */
  long flushes();

  /** How often the device has told its driver of used buffers. */
  long interrupts();
}
