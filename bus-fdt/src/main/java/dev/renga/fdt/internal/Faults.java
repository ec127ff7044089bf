package dev.renga.fdt.internal;

import dev.renga.driver.UnusableDeviceException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What is amiss with one node. A damaged property costs that node the property, and no more. */
final class Faults {
  private static final int MAX_SHOWN = 4;

  private final Set<String> messages = new LinkedHashSet<>();

  void add(String message) {
    if (messages.size() < MAX_SHOWN) {
      messages.add(message);
    }
  }

  void add(UnusableDeviceException fault) {
    add(String.valueOf(fault.getMessage()));
  }

  /** A property's strings, or none if it is damaged. */
  List<String> strings(Node node, String property) {
    try {
      return node.strings(property);
    } catch (UnusableDeviceException fault) {
      add(fault);
      return List.of();
    }
  }

  /** Notes cells that are left over after the last whole entry of a property. */
  void checkWhole(Node node, String property, int cells, int entryCells) {
    if (cells % entryCells != 0) {
      add(node.bad(property, "has " + cells + " cells, not whole entries of " + entryCells));
    }
  }

  /** All of it on one line. Empty if nothing is amiss. */
  String summary() {
    return String.join("; ", messages);
  }
}
