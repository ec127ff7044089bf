package dev.renga.machine;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The hot-plug slots of a QEMU machine, from the user's side. Thread-safe. Options are those of
 * QEMU's {@code -device}, with no escaping. Among them, {@code id} names the device and {@code bus}
 * its port; they default to a new name and to the first free port.
 */
@ProviderType
public interface Slots {
  /**
   * One slot, as QEMU has it.
   *
   * @param port QEMU's id of the port
   * @param address the port's {@code pci.address} in the tree
   * @param devices the ids of the functions in it; one that has none is empty
   * @param image the file that was plugged in with them
   */
  record Slot(String port, String address, List<String> devices, Optional<Path> image) {}

  /**
   * A disk image for a device's {@code drive}.
   *
   * @param format QEMU's name for it, such as {@code raw}
   * @param readOnly a file that cannot be written is read-only in any case
   */
  record Image(Path file, String format, boolean readOnly) {}

  /** The slots of the ports that have an id, in the order of the tree. */
  List<Slot> list() throws IOException;

  /**
   * Adds a device, and does not wait for the drivers to see it. If it throws, nothing has changed.
   *
   * @param type such as {@code virtio-rng-pci}
   * @return the device's id
   */
  String plug(String type, Map<String, String> options) throws IOException;

  /** As above, for a device such as {@code virtio-blk-pci}. The image is closed when it goes. */
  String plug(String type, Map<String, String> options, Image image) throws IOException;

  /**
   * Removes a device with all else in its slot, and waits until QEMU has let go of it.
   *
   * @param id that of the device or of its port
   * @param surprise whether to pull it out, and not press the button that asks the drivers first
   */
  void unplug(String id, boolean surprise) throws IOException, InterruptedException;
}
