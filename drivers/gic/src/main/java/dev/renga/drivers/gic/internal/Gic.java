package dev.renga.drivers.gic.internal;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * One-shot lines on a GIC. An interrupt is disabled and ended as soon as it is taken, and enabled
 * again once each line that it fired has been unmasked, so all others go on meanwhile.
 *
 * <p>One lock guards the state and the registers. Consumers are called outside it.
 */
final class Gic implements InterruptController {
  // The cells of a specifier: the kind, the number within it, and flags.
  private static final long SPI = 0;
  private static final long PPI = 1;
  private static final long EDGE_FLAGS = 0b11;

  private final Object lock = new Object();
  private final GicRegisters registers;
  private final Map<Integer, Source> sources = new HashMap<>();
  private boolean stopped;

  Gic(GicRegisters registers) {
    this.registers = registers;
  }

  @Override
  public InterruptLine connect(List<Long> cells, Runnable raised) throws IOException {
    int id = idOf(cells);
    boolean edge = (cells.get(2) & EDGE_FLAGS) != 0;
    synchronized (lock) {
      if (stopped) {
        throw new DeviceGoneException("the GIC's driver has been detached");
      }
      Source source = sources.get(id);
      if (source == null) {
        registers.configure(id, edge);
        source = new Source(id, edge);
        sources.put(id, source);
      } else if (source.edge != edge) {
        throw new UnusableDeviceException(
            "the GIC's interrupt " + cells + " is in use with the other kind of trigger");
      }
      Line line = new Line(source, raised);
      source.connected.add(line);
      return line;
    }
  }

  /** Takes one interrupt and tells its consumers. Returns whether there was one that had any. */
  boolean dispatch() throws IOException {
    List<Line> due;
    synchronized (lock) {
      Source source = stopped ? null : sources.get(registers.take());
      if (source == null) {
        return false;
      }
      source.enabled = false;
      due = List.copyOf(source.unmasked);
      source.fired.addAll(due);
      source.unmasked.clear();
    }
    due.forEach(line -> line.raised.run());
    return true;
  }

  void stop() throws IOException {
    synchronized (lock) {
      stopped = true;
      registers.stop();
    }
  }

  private int idOf(List<Long> cells) throws UnusableDeviceException {
    int spis = registers.ids() - GicRegisters.FIRST_SPI;
    if (cells.size() >= 3 && cells.get(1) >= 0) {
      long number = cells.get(1);
      if (cells.get(0) == SPI && number < spis) {
        return GicRegisters.FIRST_SPI + (int) number;
      }
      if (cells.get(0) == PPI && number < GicRegisters.FIRST_SPI - GicRegisters.FIRST_PPI) {
        return GicRegisters.FIRST_PPI + (int) number;
      }
    }
    throw new UnusableDeviceException(
        "the GIC has no interrupt " + cells + ": it has " + spis + " shared and 16 private ones");
  }

  private final class Source {
    final int id;
    final boolean edge;
    final List<Line> connected = new ArrayList<>(1);
    final List<Line> unmasked = new ArrayList<>(1);
    final List<Line> fired = new ArrayList<>(1);
    boolean enabled;

    Source(int id, boolean edge) {
      this.id = id;
      this.edge = edge;
    }

    void update() throws IOException {
      boolean wanted = fired.isEmpty() && !unmasked.isEmpty();
      if (wanted != enabled) {
        enabled = wanted;
        registers.setEnabled(id, wanted);
      }
    }
  }

  private final class Line implements InterruptLine {
    final Source source;
    final Runnable raised;

    Line(Source source, Runnable raised) {
      this.source = source;
      this.raised = raised;
    }

    @Override
    public void unmask() throws IOException {
      synchronized (lock) {
        if (!stopped && source.connected.contains(this) && !source.unmasked.contains(this)) {
          source.fired.remove(this);
          source.unmasked.add(this);
          source.update();
        }
      }
    }

    @Override
    public boolean isShared() {
      synchronized (lock) {
        return source.connected.size() > 1;
      }
    }

    @Override
    public void close() throws IOException {
      synchronized (lock) {
        if (stopped || !source.connected.remove(this)) {
          return;
        }
        if (source.connected.isEmpty()) {
          sources.remove(source.id);
        }
        source.unmasked.remove(this);
        if (source.fired.remove(this) && source.edge) {
          // The edge may not have been served, and will not come again: the successor gets it.
          registers.setPending(source.id);
        }
        source.update();
      }
    }
  }
}
