package dev.renga.pci.internal;

import dev.renga.driver.DriverContext;
import dev.renga.node.NodeHandle;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Keeps the nodes behind a port in step with its slot (PCIe 6.7). The interrupt handler notes what
 * happened and cuts off a card that has gone. A thread, which lives only while there is work, waits
 * for drivers and switches the power.
 *
 * <p>All that a successor needs stays outside this object, so the driver can be replaced at any
 * point: the functions are in the {@link Bridge}, and a blinking indicator is a removal or an
 * arrival under way.
 */
final class HotPlug {
  /** The device manager bounds each step of a detach, so this is only the last resort. */
  private static final int MINUTES_TO_LET_GO = 10;

  private final DriverContext context;
  private final Domain domain;
  private final Bridge bridge;
  private final Slot slot;
  private final List<NodeHandle> nodes = new ArrayList<>();

  private boolean arriving;
  private boolean leaving;
  private boolean working;

  private HotPlug(DriverContext context, Domain.Branch branch, Slot slot) {
    this.context = context;
    this.slot = slot;
    domain = branch.domain();
    bridge = branch.bridge();
  }

  /** Registers what is in the slot, catches up with what happened unseen, and starts listening. */
  static void attach(DriverContext context, Domain.Branch branch, Slot slot) throws Exception {
    new HotPlug(context, branch, slot).start();
  }

  private void start() throws Exception {
    synchronized (this) {
      register();
      leaving = isOccupied() && slot.isBlinking();
      arriving = !slot.wasTurnedOff();
      note(slot.takeEvents());
    }
    work();
    if (context.interrupts().isEmpty()) {
      context.warn("the port has no interrupt, so only 'dev:restart' notices a change in its slot");
    } else {
      slot.enableInterrupts();
      context.interrupt(0, this::interrupted);
    }
  }

  private synchronized boolean interrupted() throws IOException {
    int events = slot.takeEvents();
    note(events);
    if (!working && (leaving || arriving || hasVanished())) {
      working = true;
      try {
        context.thread("hot-plug", this::work);
      } catch (IllegalStateException expected) {
        // The driver is being detached, and its successor catches up.
      }
    }
    return events != 0;
  }

  private void note(int events) throws IOException {
    boolean fault = (events & Slot.POWER_FAULT) != 0;
    boolean swapped = (events & Slot.PRESENCE_CHANGED) != 0;
    boolean dead = fault || (events != 0 && !swapped && isLive() && !slot.isPowered());
    boolean dropped = (events & Slot.LINK_CHANGED) != 0 && isLive() && !slot.isLinkActive();
    if (dead || swapped || dropped) {
      for (Function function : bridge.children) {
        function.close();
      }
      // Here and not in the thread, since this also ends an orderly removal that waits for I/O.
      nodes.forEach(NodeHandle::unplug);
      leaving = false;
      arriving = !dead;
    } else if ((events & Slot.BUTTON) != 0 && isLive()) {
      leaving = true;
      slot.blink();
    } else if ((events & Slot.BUTTON) != 0) {
      arriving = true;
    }
    if (fault) {
      context.warn("the slot reported a power fault, and was turned off");
    }
    if (dead) {
      slot.power(false);
    } else if (events != 0 && arriving && slot.wasTurnedOff() && slot.isPresent()) {
      slot.blink();
    }
  }

  private boolean isOccupied() {
    return !bridge.children.isEmpty();
  }

  private boolean isLive() {
    return isOccupied() && !hasVanished();
  }

  private boolean hasVanished() {
    return isOccupied() && bridge.children.get(0).config.isGone();
  }

  private void work() throws IOException, InterruptedException, ExecutionException {
    while (true) {
      List<CompletableFuture<Void>> removals = new ArrayList<>();
      synchronized (this) {
        if (Thread.interrupted()) {
          throw new InterruptedException();
        } else if (leaving || hasVanished()) {
          for (NodeHandle node : nodes) {
            removals.add((leaving ? node.remove() : node.unplug()).toCompletableFuture());
          }
        } else if (arriving) {
          arrive();
          continue;
        } else if (slot.hasEvents()) {
          note(slot.takeEvents());
          continue;
        } else {
          working = false;
          return;
        }
      }
      try {
        CompletableFuture.allOf(removals.toArray(new CompletableFuture<?>[0]))
            .get(MINUTES_TO_LET_GO, TimeUnit.MINUTES);
      } catch (TimeoutException e) {
        throw new IOException("the drivers in the slot did not let go", e);
      }
      empty();
    }
  }

  /** No driver is left, so the slot's bus numbers and windows are free again as a whole. */
  private synchronized void empty() throws IOException {
    // What happened meanwhile comes first: the card in the slot may no longer be the one to go.
    note(slot.takeEvents());
    for (Function function : bridge.children) {
      function.close();
    }
    bridge.children = List.of();
    nodes.clear();
    if (leaving || !slot.isPresent()) {
      arriving &= !leaving;
      slot.power(false);
    }
    leaving = false;
  }

  private void arrive() throws IOException {
    arriving = false;
    if (isOccupied() || !slot.isPresent()) {
      return;
    }
    slot.power(true);
    Config first = new Config(domain.host, bridge.secondary, 0, 0);
    Slot.await(() -> Function.isReady(first) || !slot.isPresent());
    // Powering on may itself change the link and the presence, which says nothing new.
    int events = slot.takeEvents();
    if ((events & Slot.POWER_FAULT) != 0) {
      note(events);
      return;
    } else if (!slot.isPresent() || !slot.isPowered()) {
      arriving = (events & Slot.PRESENCE_CHANGED) != 0;
      return;
    }
    List<Function> found = domain.setUp(bridge);
    bridge.children = found.isEmpty() ? List.of(Function.silent(first, bridge)) : found;
    register();
    note((events & Slot.PRESENCE_CHANGED) == 0 ? events & Slot.BUTTON : 0);
  }

  private void register() {
    try {
      for (Function function : bridge.children) {
        nodes.add(context.register(domain.describe(function)));
      }
    } catch (IllegalStateException expected) {
      // The driver is being detached, and its successor registers them.
    }
  }
}
