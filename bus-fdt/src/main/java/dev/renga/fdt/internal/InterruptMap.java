package dev.renga.fdt.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.internal.Interrupts.Hop;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The {@code interrupt-map} of one nexus (Devicetree Specification 2.4.3). Immutable. */
final class InterruptMap {
  static final String PROPERTY = "interrupt-map";

  private static final String MASK = "interrupt-map-mask";

  private final Node nexus;
  private final int addressCells;
  private final List<Long> mask;
  private final Map<List<Long>, Hop> entries = new HashMap<>();

  /** What cut the table short. The entries before it still serve. */
  private final @Nullable UnusableDeviceException damage;

  InterruptMap(Node nexus) throws UnusableDeviceException {
    this.nexus = nexus;
    addressCells = nexus.addressCells();
    int keyCells = addressCells + Interrupts.specifierCells(nexus);
    mask = nexus.has(MASK) ? nexus.cells(MASK) : Collections.nCopies(keyCells, 0xffff_ffffL);
    if (mask.size() != keyCells) {
      throw nexus.bad(MASK, "has " + mask.size() + " cells, not " + keyCells);
    }
    UnusableDeviceException found = null;
    try {
      readEntries();
    } catch (UnusableDeviceException e) {
      found = e;
    }
    damage = found;
  }

  /** Where a child's interrupt goes next. Address cells that the child lacks count as zero. */
  Hop lookUp(List<Long> unitAddress, List<Long> specifier) throws UnusableDeviceException {
    List<Long> key = new ArrayList<>();
    for (int i = 0; i < addressCells; i++) {
      key.add(i < unitAddress.size() ? unitAddress.get(i) : 0L);
    }
    key.addAll(specifier);
    Hop next = entries.get(masked(key));
    if (next != null) {
      return next;
    }
    if (damage != null) {
      throw new UnusableDeviceException(String.valueOf(damage.getMessage()), damage);
    }
    throw nexus.bad(
        PROPERTY,
        key.stream()
            .map(cell -> "0x" + Long.toHexString(cell))
            .collect(Collectors.joining(" ", "has no entry for <", ">")));
  }

  private void readEntries() throws UnusableDeviceException {
    List<Long> cells = nexus.cells(PROPERTY);
    int at = 0;
    while (at < cells.size()) {
      List<Long> key = take(cells, at, mask.size());
      at += key.size();
      Node parent = nexus.tree().follow(nexus, PROPERTY, take(cells, at++, 1).get(0));
      // Few controllers state #address-cells, and maps are written as if it were 0, not 2.
      List<Long> address =
          take(cells, at, parent.count("#address-cells", 0, Node.MAX_NUMBER_CELLS));
      at += address.size();
      List<Long> specifier = take(cells, at, Interrupts.specifierCells(parent));
      at += specifier.size();
      entries.putIfAbsent(masked(key), new Hop(parent, address, specifier));
    }
  }

  private List<Long> take(List<Long> cells, int at, int count) throws UnusableDeviceException {
    if (at + count > cells.size()) {
      throw nexus.bad(PROPERTY, "ends inside an entry");
    }
    return cells.subList(at, at + count);
  }

  private List<Long> masked(List<Long> key) {
    List<Long> masked = new ArrayList<>(key.size());
    for (int i = 0; i < key.size(); i++) {
      masked.add(key.get(i) & mask.get(i));
    }
    return masked;
  }
}
