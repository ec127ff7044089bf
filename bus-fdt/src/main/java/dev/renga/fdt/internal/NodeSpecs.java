package dev.renga.fdt.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.FdtNode;
import dev.renga.hardware.AddressSpace;
import dev.renga.hardware.DmaSpace;
import dev.renga.hardware.Machine;
import dev.renga.node.Attributes;
import dev.renga.node.NodeSpec;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Describes device tree nodes to the device manager. */
final class NodeSpecs {
  /** The name under which the tree's root is registered. */
  static final String ROOT_NAME = "board";

  private static final Attributes ON_BUS = Attributes.ofBus("fdt");

  private NodeSpecs() {}

  /** Never fails: what is damaged is left out, and becomes the node's reason. */
  static NodeSpec of(Node node, Machine.@Nullable Hardware hardware) {
    Faults faults = new Faults();
    String name = node.parentNode() == null ? ROOT_NAME : node.name();
    NodeSpec.Builder spec =
        NodeSpec.builder(name, attributes(node, faults)).offer(FdtNode.class, node);
    try {
      node.tree().addresses().windows(node, faults).forEach(spec::memory);
    } catch (UnusableDeviceException fault) {
      faults.add(fault);
    }
    try {
      node.tree().interrupts().of(node, faults).forEach(spec::interrupt);
    } catch (UnusableDeviceException fault) {
      faults.add(fault);
    }
    Optional<String> whyDisabled = node.whyDisabled();
    if (whyDisabled.isPresent()) {
      spec.mode(NodeSpec.Mode.DISABLED);
    } else if (hardware == null) {
      spec.mode(NodeSpec.Mode.DESCRIBED);
    } else {
      spec.offer(AddressSpace.class, hardware.addressSpace()).offer(DmaSpace.class, hardware.dma());
    }
    return spec.reason(whyDisabled.orElse(faults.summary())).build();
  }

  private static Attributes attributes(Node node, Faults faults) {
    Attributes attributes = ON_BUS.with("fdt.path", node.path()).with("fdt.name", node.baseName());
    List<String> compatible = faults.strings(node, "compatible");
    if (!compatible.isEmpty()) {
      attributes = attributes.withTexts("compatible", compatible);
    }
    List<String> type = faults.strings(node, "device_type");
    return type.isEmpty() ? attributes : attributes.with("device_type", type.get(0));
  }
}
