package dev.renga.virtio.internal;

import dev.renga.hardware.InterruptController;
import dev.renga.hardware.InterruptLine;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The one interrupt of a virtio node, raised by the bus. A driver's callbacks are its handler, so
 * the device manager runs, times and blames them, apart from the transport's own handler.
 */
final class SoftInterrupt implements InterruptController {
  private @Nullable Line line;

  @Override
  public synchronized InterruptLine connect(List<Long> cells, Runnable raised) throws IOException {
    if (line != null) {
      throw new IOException("the virtio device's interrupt is taken");
    }
    line = new Line(raised);
    return line;
  }

  /** Fires the line, now or when it is next unmasked. */
  void raise() {
    Line connected;
    synchronized (this) {
      connected = line;
    }
    if (connected != null) {
      connected.update(true, false);
    }
  }

  private synchronized void disconnect(Line closed) {
    if (closed.equals(line)) {
      line = null;
    }
  }

  private final class Line implements InterruptLine {
    private final Runnable raised;
    private boolean pending;
    private boolean unmasked;

    Line(Runnable raised) {
      this.raised = raised;
    }

    @Override
    public void unmask() {
      update(false, true);
    }

    @Override
    public void close() {
      disconnect(this);
    }

    void update(boolean raise, boolean unmask) {
      synchronized (SoftInterrupt.this) {
        pending |= raise;
        unmasked |= unmask;
        if (!pending || !unmasked || !equals(line)) {
          return;
        }
        pending = false;
        unmasked = false;
      }
      raised.run();
    }
  }
}
