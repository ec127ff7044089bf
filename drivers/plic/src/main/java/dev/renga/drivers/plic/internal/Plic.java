package dev.renga.drivers.plic.internal;

import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * One-shot lines on a PLIC. The claim is the mask: a source stays claimed until each of its lines
 * has been unmasked, and all other sources go on meanwhile.
 *
 * <p>QEMU's PLIC does not sample a level again on completion, so a claim that nobody served is an
 * interrupt lost. A line that may have missed one is therefore <em>owed</em> a call, which it gets
 * when it is unmasked. A source that is given up unserved keeps its priority above 0, so that the
 * debt outlives this driver, as it does when a driver ends without cleaning up.
 *
 * <p>One lock guards the state and the registers. Consumers are called outside it.
 */
final class Plic implements InterruptController {
  private static final int NEVER = 0;
  private static final int LOWEST_PRIORITY = 1;

  private enum State {
    NEW,
    UNMASKED,
    FIRED,
    CLOSED
  }

  private final Object lock = new Object();
  private final PlicRegisters registers;
  private final Consumer<String> warn;
  private final Map<Integer, Source> sources = new HashMap<>();
  private boolean warned;
  private boolean stopped;

  Plic(PlicRegisters registers, Consumer<String> warn) {
    this.registers = registers;
    this.warn = warn;
  }

  @Override
  public InterruptLine connect(List<Long> cells, Runnable raised) throws IOException {
    // A second cell, where there is one, gives the trigger type, which the gateway has built in.
    if (cells.isEmpty() || !isSource(cells.get(0))) {
      throw new IOException(
          "the PLIC has no source " + cells + ": it has 1 to " + registers.sources());
    }
    int id = cells.get(0).intValue();
    synchronized (lock) {
      if (stopped) {
        throw new DeviceGoneException("the PLIC's driver has been detached");
      }
      boolean owed = registers.priority(id) != NEVER;
      Line line = new Line(sources.computeIfAbsent(id, Source::new), raised, owed);
      line.source.lines.add(line);
      return line;
    }
  }

  /** Claims what is pending and tells its consumers. Returns whether there was anything. */
  boolean dispatch() throws IOException {
    boolean served = false;
    // Bounded, since a faulty PLIC may never answer 0. What is left raises the CPU's line again.
    for (int claims = 0; claims < registers.sources(); claims++) {
      List<Runnable> calls = new ArrayList<>(1);
      long id;
      boolean expected;
      synchronized (lock) {
        id = stopped ? 0 : registers.claim();
        expected = id != 0 && take(id, calls);
      }
      if (!expected) {
        warnOfStray(id);
        break;
      }
      served = true;
      calls.forEach(Runnable::run);
    }
    return served;
  }

  /** Closes the lines that consumers left open. */
  void stop() throws IOException {
    synchronized (lock) {
      stopped = true;
      for (Source source : List.copyOf(sources.values())) {
        for (Line line : List.copyOf(source.lines)) {
          line.close();
        }
      }
    }
  }

  private boolean isSource(long id) {
    return id >= 1 && id <= registers.sources();
  }

  /** Returns false if the id is none that this driver enabled. */
  private boolean take(long id, List<Runnable> calls) throws IOException {
    if (!isSource(id)) {
      return false;
    }
    Source source = sources.get((int) id);
    if (source == null || !source.enabled) {
      registers.complete((int) id);
      registers.setEnabled((int) id, false);
      return false;
    }
    source.claimed = true;
    for (Line line : source.lines) {
      if (line.state == State.UNMASKED) {
        line.state = State.FIRED;
        calls.add(line.raised);
      } else {
        line.owed = true;
      }
    }
    return true;
  }

  private void warnOfStray(long id) {
    if (id != 0 && !warned) {
      warned = true;
      warn.accept("the PLIC reported source " + id + ", which is not enabled; it was ignored");
    }
  }

  private final class Source {
    final int id;
    final List<Line> lines = new ArrayList<>(1);
    boolean enabled;
    boolean claimed;
    boolean abandoned;

    Source(int id) {
      this.id = id;
    }

    /** Brings the hardware into step with the lines. */
    void update() throws IOException {
      if (claimed && !any(State.FIRED)) {
        claimed = false;
        registers.complete(id);
      }
      boolean wanted = any(State.UNMASKED) || any(State.FIRED);
      if (wanted == enabled) {
        return;
      }
      enabled = wanted;
      // The priority comes second: QEMU updates its output on that write, and not on an enable.
      registers.setEnabled(id, wanted);
      registers.setPriority(id, wanted || abandoned ? LOWEST_PRIORITY : NEVER);
      if (wanted) {
        // An earlier driver may have left the source claimed.
        registers.complete(id);
      }
    }

    private boolean any(State state) {
      for (Line line : lines) {
        if (line.state == state) {
          return true;
        }
      }
      return false;
    }
  }

  private final class Line implements InterruptLine {
    final Source source;
    final Runnable raised;
    State state = State.NEW;
    boolean owed;

    Line(Source source, Runnable raised, boolean owed) {
      this.source = source;
      this.raised = raised;
      this.owed = owed;
    }

    @Override
    public void unmask() throws IOException {
      boolean fire;
      synchronized (lock) {
        if (state == State.CLOSED) {
          return;
        }
        fire = owed;
        owed = false;
        state = fire ? State.FIRED : State.UNMASKED;
        source.update();
      }
      if (fire) {
        raised.run();
      }
    }

    @Override
    public boolean isShared() {
      synchronized (lock) {
        return source.lines.size() > 1;
      }
    }

    @Override
    public void close() throws IOException {
      synchronized (lock) {
        if (state == State.CLOSED) {
          return;
        }
        source.abandoned |= state == State.FIRED || owed;
        state = State.CLOSED;
        source.lines.remove(this);
        if (source.lines.isEmpty()) {
          sources.remove(source.id);
        }
        source.update();
      }
    }
  }
}
