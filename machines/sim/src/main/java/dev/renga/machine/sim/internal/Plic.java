package dev.renga.machine.sim.internal;

import dev.renga.machine.support.CpuLines;

/** A RISC-V platform-level interrupt controller with level-triggered gateways. Thread-safe. */
final class Plic {
  /** Sources count from 1, so each set of them is one word. */
  static final int SOURCES = 31;

  private static final int PENDING = 0x1000;
  private static final int ENABLE = 0x2000;
  private static final int ENABLE_STRIDE = 0x80;
  private static final int THRESHOLD = 0x20_0000;
  private static final int CLAIM = 0x20_0004;
  private static final int CONTEXT_STRIDE = 0x1000;
  private static final int PRIORITY_MASK = 7;
  private static final int[] CPU_LINES = {Board.SUPERVISOR_EXTERNAL, Board.MACHINE_EXTERNAL};

  private final CpuLines cpu;
  private final int[] priority = new int[SOURCES + 1];
  private final int[] enabled = new int[CPU_LINES.length];
  private final int[] threshold = new int[CPU_LINES.length];
  private int asserted;
  private int pending;

  /** The sources whose gateway has sent a request and awaits its completion. */
  private int awaitingCompletion;

  Plic(CpuLines cpu) {
    this.cpu = cpu;
  }

  /** Drives a source's line. Lowering it does not take back a request. */
  synchronized void set(int source, boolean level) {
    asserted = level ? asserted | 1 << source : asserted & ~(1 << source);
    update();
  }

  /** Reads a word. Reserved ones are zero. */
  synchronized int read(int offset) {
    if (offset <= SOURCES * Integer.BYTES) {
      return priority[offset / Integer.BYTES];
    }
    for (int context = 0; context < CPU_LINES.length; context++) {
      if (offset == ENABLE + context * ENABLE_STRIDE) {
        return enabled[context];
      } else if (offset == THRESHOLD + context * CONTEXT_STRIDE) {
        return threshold[context];
      } else if (offset == CLAIM + context * CONTEXT_STRIDE) {
        // A claim takes no heed of the threshold.
        int source = mostUrgent(context);
        pending &= ~(1 << source);
        update();
        return source;
      }
    }
    return offset == PENDING ? pending : 0;
  }

  synchronized void write(int offset, int value) {
    if (offset > 0 && offset <= SOURCES * Integer.BYTES) {
      priority[offset / Integer.BYTES] = value & PRIORITY_MASK;
    }
    for (int context = 0; context < CPU_LINES.length; context++) {
      if (offset == ENABLE + context * ENABLE_STRIDE) {
        enabled[context] = value & ~1;
      } else if (offset == THRESHOLD + context * CONTEXT_STRIDE) {
        threshold[context] = value & PRIORITY_MASK;
      } else if (offset == CLAIM + context * CONTEXT_STRIDE && value > 0 && value <= SOURCES) {
        // The completion of a source that the context has not enabled is ignored.
        awaitingCompletion &= ~(1 << value & enabled[context]);
      }
    }
    update();
  }

  /** The pending source of the highest priority and then the lowest number, or 0. */
  private int mostUrgent(int context) {
    int best = 0;
    for (int left = pending & enabled[context]; left != 0; left &= left - 1) {
      int source = Integer.numberOfTrailingZeros(left);
      if (priority[source] > priority[best]) {
        best = source;
      }
    }
    return best;
  }

  private void update() {
    pending |= asserted & ~awaitingCompletion;
    awaitingCompletion |= asserted;
    for (int context = 0; context < CPU_LINES.length; context++) {
      cpu.set(CPU_LINES[context], priority[mostUrgent(context)] > threshold[context]);
    }
  }
}
