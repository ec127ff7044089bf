package dev.renga.pci;

import dev.renga.driver.DriverContext;
import dev.renga.hardware.DeviceGoneException;
import java.io.IOException;
import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A bus interface: the configuration space of one PCI function. Thread-safe. Once the function has
 * been unplugged, each access throws {@link DeviceGoneException}.
 *
 * <p>The rest comes through the driver's context. The ids are attributes of the node. Each BAR has
 * been placed and turned on, and is a window named {@code bar0} to {@code bar5}, whether it lies in
 * memory or in I/O space. INTx is interrupt 0, and reaches the handler only when this very function
 * asserts it.
 */
@ProviderType
public interface PciFunction {
  /**
   * Reads 1, 2 or 4 bytes, zero-extended.
   *
   * @param offset below 4,096, and a multiple of the width
   */
  int readConfig(int offset, int width) throws IOException;

  /**
   * Writes the low 1, 2 or 4 bytes of the value.
   *
   * @param offset from 64, since the header is the bus's; otherwise as for {@link #readConfig}
   */
  void writeConfig(int offset, int width, int value) throws IOException;

  /** The offsets of the capabilities with this id, in the order of their list. */
  List<Integer> capabilities(int id);

  /** As {@link #capabilities}, for the extended ones of PCI Express. */
  List<Integer> extendedCapabilities(int id);

  /** Lets the function reach memory as a bus master, until that driver is detached. */
  void enableDma(DriverContext context) throws IOException;
}
