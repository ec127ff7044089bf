package dev.renga.node;

import java.util.List;

/**
 * Where one of a node's interrupts arrives.
 *
 * @param name what the bus calls it, or empty
 * @param controller the controller as the bus names it, such as its path in a device tree
 * @param controllerNode the path of the controller's node, which is the supplier for this interrupt
 * @param cells the specifier, in the controller's own terms
 */
public record InterruptSpec(
    String name, String controller, String controllerNode, List<Long> cells) {
  /** Copies the cells. */
  public InterruptSpec {
    cells = List.copyOf(cells);
  }
}
