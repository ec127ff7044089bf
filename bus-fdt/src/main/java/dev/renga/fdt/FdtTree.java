package dev.renga.fdt;

import dev.renga.node.MemoryWindow;
import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/** A whole device tree, reached through {@link FdtNode#tree}. Immutable and thread-safe. */
@ProviderType
public interface FdtTree {
  /** The node at {@code /}. */
  FdtNode root();

  /**
   * Looks a node up by its path. The path may start with an alias, as in {@code serial0} or {@code
   * i2c1/rtc}, and may leave out a unit address where only one node has that name.
   */
  Optional<FdtNode> find(String path);

  /** The node with this {@code phandle} or {@code linux,phandle}. Empty if several claim it. */
  Optional<FdtNode> byPhandle(long phandle);

  /** The CPU that Renga stands in for: the first enabled one beneath {@code /cpus}. */
  Optional<FdtNode> bootCpu();

  /** The blob's memory reservations, which have no names. */
  List<MemoryWindow> reservations();
}
