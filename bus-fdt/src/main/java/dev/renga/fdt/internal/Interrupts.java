package dev.renga.fdt.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.node.InterruptSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;

/** Follows interrupts to their controllers (Devicetree Specification 2.4). */
final class Interrupts {
  private static final int MAX_SPECIFIER_CELLS = 16;

  /** More than any tree is deep, so that only a loop gets this far. */
  private static final int MAX_HOPS = 2 * BlobParser.MAX_DEPTH;

  private static final String EXTENDED = "interrupts-extended";

  /** An interrupt on its way: the controller or nexus that it has reached, and its name there. */
  record Hop(Node domain, List<Long> unitAddress, List<Long> specifier) {}

  private final Map<Node, InterruptMap> mapByNexus = new ConcurrentHashMap<>();

  /** All of a node's interrupts or none, since drivers know them by position. */
  List<InterruptSpec> of(Node node, Faults faults) throws UnusableDeviceException {
    List<Hop> starts = node.has(EXTENDED) ? extended(node) : plain(node, faults);
    List<String> names = faults.strings(node, "interrupt-names");
    List<InterruptSpec> found = new ArrayList<>();
    for (int i = 0; i < starts.size(); i++) {
      found.add(route(i < names.size() ? names.get(i) : "", starts.get(i)));
    }
    return found;
  }

  /** Uses the node's map even if the node is also a controller: its driver is the one asking. */
  InterruptSpec map(Node nexus, List<Long> unitAddress, List<Long> specifier)
      throws UnusableDeviceException {
    if (!nexus.has(InterruptMap.PROPERTY)) {
      throw nexus.bad(InterruptMap.PROPERTY, "is missing");
    }
    if (unitAddress.size() != nexus.addressCells() || specifier.size() != specifierCells(nexus)) {
      throw nexus.bad(
          InterruptMap.PROPERTY,
          "takes "
              + nexus.addressCells()
              + " address and "
              + specifierCells(nexus)
              + " interrupt cells");
    }
    return route("", mapOf(nexus).lookUp(unitAddress, specifier));
  }

  /** The cells in a specifier of this controller or nexus. */
  static int specifierCells(Node domain) throws UnusableDeviceException {
    int cells = domain.count("#interrupt-cells", 0, MAX_SPECIFIER_CELLS);
    if (cells == 0) {
      throw domain.bad("#interrupt-cells", "is missing or 0");
    }
    return cells;
  }

  private static List<Hop> plain(Node node, Faults faults) throws UnusableDeviceException {
    List<Long> cells = node.cells("interrupts");
    if (cells.isEmpty()) {
      return List.of();
    }
    Node domain = interruptParent(node);
    int step = specifierCells(domain);
    faults.checkWhole(node, "interrupts", cells.size(), step);
    List<Long> unitAddress = unitAddress(node, domain);
    List<Hop> hops = new ArrayList<>();
    for (int at = 0; at + step <= cells.size(); at += step) {
      hops.add(new Hop(domain, unitAddress, cells.subList(at, at + step)));
    }
    return hops;
  }

  private static List<Hop> extended(Node node) throws UnusableDeviceException {
    List<Long> cells = node.cells(EXTENDED);
    List<Hop> hops = new ArrayList<>();
    int at = 0;
    while (at < cells.size()) {
      Node domain = node.tree().follow(node, EXTENDED, cells.get(at));
      int end = at + 1 + specifierCells(domain);
      if (end > cells.size()) {
        throw node.bad(EXTENDED, "ends inside a specifier for " + domain.path());
      }
      hops.add(new Hop(domain, unitAddress(node, domain), cells.subList(at + 1, end)));
      at = end;
    }
    return hops;
  }

  /** All of {@code reg}, of which a nexus takes the start. A controller has no use for it. */
  private static List<Long> unitAddress(Node node, Node domain) throws UnusableDeviceException {
    return domain.has("interrupt-controller") ? List.of() : node.cells("reg");
  }

  private InterruptSpec route(String name, Hop start) throws UnusableDeviceException {
    Hop hop = start;
    for (int hops = 0; hops < MAX_HOPS; hops++) {
      Node domain = hop.domain;
      if (domain.has("interrupt-controller")) {
        return new InterruptSpec(name, domain.path(), domain.nodePath(), hop.specifier);
      }
      hop =
          domain.has(InterruptMap.PROPERTY)
              ? mapOf(domain).lookUp(hop.unitAddress, hop.specifier)
              : passOn(hop);
    }
    throw loop(start.domain);
  }

  /** A node that only counts cells hands its interrupts on unchanged. */
  private static Hop passOn(Hop hop) throws UnusableDeviceException {
    Node next = interruptParent(hop.domain);
    if (specifierCells(next) != hop.specifier.size()) {
      throw new UnusableDeviceException(
          hop.domain.path() + " has neither interrupt-controller nor interrupt-map");
    }
    return new Hop(next, hop.unitAddress, hop.specifier);
  }

  private static Node interruptParent(Node device) throws UnusableDeviceException {
    Node node = device;
    for (int hops = 0; hops < MAX_HOPS; hops++) {
      OptionalLong phandle = node.cell("interrupt-parent");
      Node next =
          phandle.isPresent()
              ? node.tree().follow(node, "interrupt-parent", phandle.getAsLong())
              : node.parentNode();
      if (next == null) {
        throw new UnusableDeviceException(device.path() + " has no interrupt parent");
      }
      if (next.has("#interrupt-cells")) {
        return next;
      }
      node = next;
    }
    throw loop(device);
  }

  private InterruptMap mapOf(Node nexus) throws UnusableDeviceException {
    InterruptMap map = mapByNexus.get(nexus);
    if (map == null) {
      map = new InterruptMap(nexus);
      mapByNexus.put(nexus, map);
    }
    return map;
  }

  private static UnusableDeviceException loop(Node node) {
    return new UnusableDeviceException("the interrupt parents of " + node.path() + " form a loop");
  }
}
