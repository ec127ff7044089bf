package dev.renga.manager.internal;

import dev.renga.driver.InterruptHandler;
import dev.renga.manager.TraceEvent;
import dev.renga.roster.Registration;
import dev.renga.spi.RequestTrace;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Who traces which nodes. Thread-safe, and no business of the loop. */
final class Traces {
  private static final Logger LOG = System.getLogger(Traces.class.getName());

  private final List<Watch> watches = new CopyOnWriteArrayList<>();
  private final AtomicLong requests = new AtomicLong();

  /** All that the hot paths read while nobody traces. */
  private volatile boolean any;

  private final class Watch implements Registration {
    final Predicate<String> paths;
    final Consumer<TraceEvent> listener;

    Watch(Predicate<String> paths, Consumer<TraceEvent> listener) {
      this.paths = paths;
      this.listener = listener;
    }

    @Override
    public void close() {
      synchronized (Traces.this) {
        watches.remove(this);
        any = !watches.isEmpty();
      }
    }
  }

  synchronized Registration add(Predicate<String> paths, Consumer<TraceEvent> listener) {
    Watch watch = new Watch(paths, listener);
    watches.add(watch);
    any = true;
    return watch;
  }

  /** What one node's driver reports through. */
  final class Tap implements RequestTrace {
    private final String path;

    Tap(String path) {
      this.path = path;
    }

    @Override
    public boolean isOn() {
      return any && isWatched();
    }

    private boolean isWatched() {
      return watches.stream().anyMatch(this::concerns);
    }

    void access(boolean write, int window, long offset, int width, long value) {
      long low = value & -1L >>> (Long.SIZE - Byte.SIZE * width);
      emit(new TraceEvent.Access(System.nanoTime(), path, write, window, offset, width, low));
    }

    InterruptHandler around(int index, InterruptHandler handler) {
      return () -> {
        if (isOn()) {
          emit(new TraceEvent.Interrupt(System.nanoTime(), path, index));
        }
        return handler.handle();
      };
    }

    @Override
    public long request(String what) {
      long id = requests.incrementAndGet();
      emit(new TraceEvent.Request(System.nanoTime(), path, id, what));
      return id;
    }

    @Override
    public void done(long id, boolean failed, String outcome) {
      emit(new TraceEvent.Done(System.nanoTime(), path, id, failed, outcome));
    }

    private boolean concerns(Watch watch) {
      try {
        return watch.paths.test(path);
      } catch (RuntimeException e) {
        drop(watch, e);
        return false;
      }
    }

    private void emit(TraceEvent event) {
      for (Watch watch : watches) {
        try {
          if (concerns(watch)) {
            watch.listener.accept(event);
          }
        } catch (RuntimeException e) {
          drop(watch, e);
        }
      }
    }

    /** A listener's fault must not look like the driver's. */
    private void drop(Watch watch, RuntimeException cause) {
      watch.close();
      LOG.log(Level.WARNING, "a trace of " + path + " has ended, since it threw " + cause, cause);
    }
  }
}
