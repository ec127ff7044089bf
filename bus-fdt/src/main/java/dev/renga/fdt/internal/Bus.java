package dev.renga.fdt.internal;

import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.fdt.internal.BlobParser.Contents;
import dev.renga.hardware.Machine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * One attach of the bus: the machine's tree with the overlays on it. Each change works out the
 * whole new tree from the machine's before it touches a node. Thread-safe.
 */
final class Bus {
  static final int MAX_OVERLAYS = 64;

  private final String rootNodePath;
  private final Contents base;
  private final OverlayStore store;
  private final Registrations nodes;
  private Stack present;

  /** Overlays, oldest first, and the tree that they give. */
  private record Stack(List<Overlay> overlays, Tree tree) {}

  /** An overlay of a stack does not fit the tree beneath it. */
  private static final class MisfitException extends IOException {
    private static final long serialVersionUID = 1;

    final int index;

    MisfitException(int index, IOException cause) {
      super(cause.getMessage(), cause);
      this.index = index;
    }
  }

  /** Registers the nodes, with the overlays that an earlier attach had. */
  Bus(DriverContext context, Machine machine, OverlayStore store) throws UnusableDeviceException {
    this.store = store;
    rootNodePath = context.path() + "/" + NodeSpecs.ROOT_NAME;
    base = parse(machine);
    present = restore(context);
    nodes = new Registrations(context, present.tree, machine.hardware().orElse(null));
  }

  private static Contents parse(Machine machine) throws UnusableDeviceException {
    try {
      return BlobParser.parse(machine.deviceTree());
    } catch (UnusableDeviceException e) {
      String origin = machine.deviceTreeOrigin().map(name -> name + ": ").orElse("");
      throw new UnusableDeviceException(origin + e.getMessage(), e);
    }
  }

  private Stack restore(DriverContext context) {
    List<Overlay> overlays = new ArrayList<>();
    try {
      overlays.addAll(store.load());
    } catch (IOException e) {
      context.warn("the overlays cannot be applied again: " + e.getMessage());
    }
    while (!overlays.isEmpty()) {
      try {
        return stack(overlays);
      } catch (MisfitException e) {
        String name = overlays.remove(e.index).name();
        context.warn("the overlay " + name + " is left out: " + e.getMessage());
      }
    }
    return new Stack(List.of(), new Tree(base, rootNodePath));
  }

  synchronized List<Overlay> overlays() {
    return present.overlays;
  }

  synchronized Tree tree() {
    return present.tree;
  }

  synchronized void apply(String name, byte[] blob) throws IOException {
    List<Overlay> overlays = new ArrayList<>(present.overlays);
    if (overlays.stream().anyMatch(overlay -> overlay.name().equals(name))) {
      throw new IOException("an overlay named " + name + " is already applied");
    } else if (overlays.size() == MAX_OVERLAYS) {
      throw new IOException(MAX_OVERLAYS + " overlays are applied, which is the limit");
    }
    overlays.add(new Overlay(name, blob, 0));
    changeTo(stack(overlays));
  }

  synchronized void remove(String name) throws IOException {
    List<Overlay> overlays = new ArrayList<>(present.overlays);
    overlays.removeIf(overlay -> overlay.name().equals(name));
    try {
      changeTo(stack(overlays));
    } catch (MisfitException e) {
      throw new IOException(
          "the overlay " + overlays.get(e.index).name() + " depends on it; remove that first", e);
    }
  }

  private Stack stack(List<Overlay> overlays) throws MisfitException {
    Draft tree = Draft.of(base.root());
    List<Overlay> applied = new ArrayList<>();
    for (Overlay overlay : overlays) {
      try {
        applied.add(overlay.applyTo(tree));
      } catch (IOException e) {
        throw new MisfitException(applied.size(), e);
      }
    }
    Contents merged = new Contents(tree.finish(), base.reservations());
    return new Stack(List.copyOf(applied), new Tree(merged, rootNodePath));
  }

  private void changeTo(Stack next) throws IOException {
    store.save(next.overlays);
    try {
      nodes.follow(next.tree);
    } catch (IllegalArgumentException | IllegalStateException e) {
      // The bus itself is being detached, or a driver has taken a new node's name.
      store.save(present.overlays);
      nodes.follow(present.tree);
      throw new IOException(e.getMessage(), e);
    }
    present = next;
  }
}
