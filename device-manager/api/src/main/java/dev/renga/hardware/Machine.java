package dev.renga.hardware;

import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A driver interface: what stands in for the hardware. A machine is a driver on the root node, so
 * that it starts before all that uses it and stops after. Thread-safe.
 */
@ConsumerType
public interface Machine {
  /** A copy of the flattened device tree that describes the machine. */
  byte[] deviceTree();

  /** Where the tree came from, such as a file's name, if that helps to make sense of an error. */
  default Optional<String> deviceTreeOrigin() {
    return Optional.empty();
  }

  /** The hardware behind the tree. Empty for a board that is only described. */
  Optional<Hardware> hardware();

  /** The machine as its boot CPU sees it. */
  @ConsumerType
  interface Hardware {
    /** The CPU's physical addresses. */
    AddressSpace addressSpace();

    /** The memory that devices can reach. */
    DmaSpace dma();

    /** The level-triggered lines into the CPU. A specifier is one cell: the line's number. */
    InterruptController cpuInterrupts();
  }
}
