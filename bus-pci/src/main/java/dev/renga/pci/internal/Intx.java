package dev.renga.pci.internal;

import dev.renga.driver.DriverContext;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import dev.renga.node.InterruptSpec;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Gives each function a line of its own on a wire that several share. The status register says who
 * asserts the wire, and the command register masks that function alone (PCI 6.2.2 and 6.2.3). So
 * one whose driver is slow, suspended or missing holds up no other. Thread-safe.
 */
final class Intx implements Closeable {
  /** After so many interrupts in a row that no function owns, a wire is polled instead. */
  private static final int STUCK = 1000;

  private static final long POLL_MILLIS = 10;

  /** So often, all functions are asked even if the first answers, lest a busy one starve them. */
  private static final int FULL_ROUND = 16;

  private final DriverContext context;
  private final Map<String, InterruptController> controllers = new HashMap<>();
  private final Map<List<Object>, Wire> wires = new HashMap<>();
  private final BlockingQueue<Wire> fired = new LinkedBlockingQueue<>();

  Intx(DriverContext context) {
    this.context = context;
  }

  /** Takes the wire's controller as a supplier, which is possible during attach only. */
  synchronized void require(InterruptSpec wire) {
    String path = wire.controllerNode();
    if (!controllers.containsKey(path)) {
      controllers.put(path, context.require(path, InterruptController.class));
    }
  }

  /** The controller for one function's node. */
  InterruptController gate(Function function, InterruptSpec wire) {
    Slot slot = function.bridge == null ? null : function.bridge.slot;
    return (cells, raised) -> wire(wire).connect(function.config, slot, raised);
  }

  private synchronized Wire wire(InterruptSpec spec) throws IOException {
    List<Object> key = List.of(spec.controllerNode(), spec.cells());
    Wire wire = wires.get(key);
    if (wire == null) {
      wire = new Wire(spec, Objects.requireNonNull(controllers.get(spec.controllerNode())));
      wires.put(key, wire);
      wire.upstream.unmask();
    }
    return wire;
  }

  /** Serves the wires until the thread is interrupted. */
  void serve() throws IOException, InterruptedException {
    List<Wire> resting = new ArrayList<>();
    long wakeAt = 0;
    while (true) {
      Wire wire =
          resting.isEmpty()
              ? fired.take()
              : fired.poll(wakeAt - System.nanoTime(), TimeUnit.NANOSECONDS);
      if (wire != null && wire.dispatch()) {
        wire.upstream.unmask();
      } else if (wire != null) {
        wakeAt = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(POLL_MILLIS);
        resting.add(wire);
      }
      while (!resting.isEmpty() && System.nanoTime() - wakeAt >= 0) {
        resting.remove(0).upstream.unmask();
      }
    }
  }

  @Override
  public synchronized void close() throws IOException {
    for (Wire wire : wires.values()) {
      try {
        wire.upstream.close();
      } catch (DeviceGoneException expected) {
        // The machine has stopped, and the wire with it.
      }
    }
  }

  private final class Wire {
    final InterruptSpec spec;
    final InterruptLine upstream;

    /** The one that interrupted last comes first. */
    final List<Line> lines = new ArrayList<>();

    int rounds;
    int unowned;
    boolean warned;

    Wire(InterruptSpec spec, InterruptController controller) throws IOException {
      this.spec = spec;
      upstream = controller.connect(spec.cells(), () -> fired.add(this));
    }

    synchronized Line connect(Config function, @Nullable Slot slot, Runnable raised)
        throws IOException {
      for (Line line : lines) {
        if (line.function.equals(function)) {
          throw new IOException("the interrupt of " + function + " is taken");
        }
      }
      Line line = new Line(this, function, slot, raised);
      lines.add(line);
      return line;
    }

    /** Masks and calls whoever asserts the wire. Returns false if the wire is stuck. */
    boolean dispatch() throws IOException {
      List<Line> due = new ArrayList<>(1);
      boolean owned = false;
      synchronized (this) {
        boolean all = ++rounds % FULL_ROUND == 0;
        for (int i = 0; i < lines.size() && (all || !owned); i++) {
          Line line = lines.get(i);
          int status = line.takeStatus();
          if ((status & Config.STATUS_INTERRUPT) != 0) {
            due.add(line);
          }
          // One that reads as all ones is called so that its driver finds out, but owns nothing.
          if ((status & Config.STATUS_INTERRUPT) != 0 && status != 0xffff) {
            lines.add(0, lines.remove(i));
            owned = true;
          }
        }
      }
      for (Line line : due) {
        line.raised.run();
      }
      unowned = owned || upstream.isShared() ? 0 : Math.min(unowned + 1, STUCK);
      if (unowned == STUCK && !warned) {
        warned = true;
        context.warn(
            "interrupt " + spec.cells() + " keeps coming from no known function, so it is polled");
      }
      return unowned < STUCK;
    }
  }

  /** Its wire's lock guards it. */
  private static final class Line implements InterruptLine {
    final Wire wire;
    final Config function;
    final @Nullable Slot slot;
    final Runnable raised;
    boolean unmasked;

    Line(Wire wire, Config function, @Nullable Slot slot, Runnable raised) {
      this.slot = slot;
      this.wire = wire;
      this.function = function;
      this.raised = raised;
    }

    /** The status of a function that may interrupt, else 0. If it does, it is masked. */
    int takeStatus() throws IOException {
      try {
        int status = unmasked ? function.get(Config.STATUS, 2) : 0;
        if ((status & Config.STATUS_INTERRUPT) != 0) {
          setUnmasked(false);
        }
        return status;
      } catch (DeviceGoneException e) {
        return 0;
      }
    }

    @Override
    public void unmask() throws IOException {
      synchronized (wire) {
        if (!wire.lines.contains(this)) {
          return;
        }
        setUnmasked(true);
        if (slot == null || function.isGone() || !slot.hasEvents()) {
          return;
        }
        setUnmasked(false);
      }
      raised.run();
    }

    @Override
    public void close() throws IOException {
      synchronized (wire) {
        if (wire.lines.remove(this)) {
          setUnmasked(false);
        }
      }
    }

    private void setUnmasked(boolean wanted) throws IOException {
      synchronized (function) {
        if (wanted != unmasked && !function.isGone()) {
          unmasked = wanted;
          function.command(Config.COMMAND_INTX_DISABLE, !wanted);
        }
      }
    }
  }
}
