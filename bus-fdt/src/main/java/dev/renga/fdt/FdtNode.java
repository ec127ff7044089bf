package dev.renga.fdt;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.node.InterruptSpec;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A bus interface: one node of the device tree, as its driver reads it. Immutable and thread-safe.
 * Compare nodes by their {@link #path}. An overlay makes a new tree, and attaches the drivers of
 * the nodes that it changes afresh; the others keep the tree that they have.
 *
 * <p>A cell is an unsigned 32-bit number. A property that is absent reads as empty. One that does
 * not have the form asked for throws an exception that names it, which a driver may let pass.
 */
@ProviderType
public interface FdtNode {
  /** The name with its unit address, such as {@code serial@10000000}. Empty for the root. */
  String name();

  /** The path in the device tree, such as {@code /soc/serial@10000000}. */
  String path();

  /** The path in the device manager's tree, by which the node is required as a supplier. */
  String nodePath();

  /** The tree that the node belongs to. */
  FdtTree tree();

  /** The parent. Empty for the root. */
  Optional<FdtNode> parent();

  /** The children, enabled or not, in the order of the blob. */
  List<FdtNode> children();

  /** Whether neither this node's {@code status} nor an ancestor's turns it off. */
  boolean isEnabled();

  /** The names of the properties, in the order of the blob. */
  List<String> propertyNames();

  /** Whether the property is there, with or without a value. */
  boolean has(String property);

  /** A copy of a property's value. */
  Optional<byte[]> bytes(String property);

  /** A property that is exactly one cell. */
  OptionalLong cell(String property) throws UnusableDeviceException;

  /** A property that is any number of cells. */
  List<Long> cells(String property) throws UnusableDeviceException;

  /** A property that is any number of strings. */
  List<String> strings(String property) throws UnusableDeviceException;

  /**
   * The entries of this node's {@code ranges} that the CPU can reach, in order. An empty {@code
   * ranges}, which maps addresses unchanged, has none.
   */
  List<FdtRange> ranges() throws UnusableDeviceException;

  /**
   * Follows an interrupt through this node's {@code interrupt-map}, and any further ones, to its
   * controller. It is for children that the tree does not list, such as PCI functions.
   *
   * @param unitAddress the child's address, of this node's {@code #address-cells}
   * @param specifier the child's interrupt, of this node's {@code #interrupt-cells}
   * @return the interrupt, with no name
   * @throws UnusableDeviceException if there is no map, it is damaged, or no entry fits
   */
  InterruptSpec mapInterrupt(List<Long> unitAddress, List<Long> specifier)
      throws UnusableDeviceException;
}
