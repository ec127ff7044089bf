package dev.renga.machine.support;

import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The level-triggered lines into a CPU, as one-shot connections. Thread-safe. */
public final class CpuLines implements InterruptController {
  private static final int COUNT = 64;

  private final boolean[] asserted = new boolean[COUNT];
  private final @Nullable Connection[] connections = new Connection[COUNT];

  /** Makes lines that are all low. */
  public CpuLines() {}

  /** Drives a line from the machine's side. One that the CPU does not have is ignored. */
  public void set(int number, boolean level) {
    if (number < 0 || number >= COUNT) {
      return;
    }
    Connection connection;
    synchronized (this) {
      asserted[number] = level;
      connection = connections[number];
    }
    if (level && connection != null) {
      connection.fireIfDue();
    }
  }

  @Override
  public synchronized InterruptLine connect(List<Long> cells, Runnable raised) throws IOException {
    if (cells.size() != 1 || cells.get(0) < 0 || cells.get(0) >= COUNT) {
      throw new UnusableDeviceException("the CPU has no interrupt line " + cells);
    }
    int number = cells.get(0).intValue();
    if (connections[number] != null) {
      throw new IOException("the CPU's interrupt line " + number + " is taken");
    }
    Connection connection = new Connection(number, raised);
    connections[number] = connection;
    return connection;
  }

  private final class Connection implements InterruptLine {
    private final int number;
    private final Runnable raised;
    private boolean unmasked;

    Connection(int number, Runnable raised) {
      this.number = number;
      this.raised = raised;
    }

    @Override
    public void unmask() {
      synchronized (CpuLines.this) {
        unmasked = equals(connections[number]);
      }
      fireIfDue();
    }

    void fireIfDue() {
      synchronized (CpuLines.this) {
        if (!unmasked || !asserted[number]) {
          return;
        }
        unmasked = false;
      }
      raised.run();
    }

    @Override
    public void close() {
      synchronized (CpuLines.this) {
        unmasked = false;
        if (equals(connections[number])) {
          connections[number] = null;
        }
      }
    }
  }
}
