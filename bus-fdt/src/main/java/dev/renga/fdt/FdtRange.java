package dev.renga.fdt;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** One entry of a bus's {@code ranges}: addresses of its children that the CPU sees. Immutable. */
@ProviderType
public interface FdtRange {
  /** The cells of the first address on the bus. On PCI the first of the three holds the flags. */
  List<Long> childAddress();

  /** Where the CPU sees that address, unsigned. */
  long cpuAddress();

  /** The length in bytes, unsigned. */
  long size();
}
