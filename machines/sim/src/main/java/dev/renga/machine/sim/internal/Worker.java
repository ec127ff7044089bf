package dev.renga.machine.sim.internal;

import java.security.AccessController;
import java.security.PrivilegedAction;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A device's own thread, started when it is first needed. Nothing interrupts it, which is what
 * keeps the channel of an image open. Thread-safe.
 */
final class Worker implements Runnable {
  private static final long EXIT_MILLIS = 5000;

  private final String name;
  private final Runnable work;
  private @Nullable Thread thread;
  private volatile boolean due;
  private volatile boolean stopped;

  Worker(String name, Runnable work) {
    this.name = name;
    this.work = work;
  }

  /** Has the work run once more, from its start. */
  synchronized void wake() {
    due = true;
    if (thread == null && !stopped) {
      thread = newThread();
      thread.start();
    }
    LockSupport.unpark(thread);
  }

  /**
   * The caller is a driver. A plain new thread would keep that driver's class loader alive, through
   * the access control context that it inherits on Java 17.
   */
  @SuppressWarnings("removal")
  private Thread newThread() {
    PrivilegedAction<Thread> make = () -> new Thread(null, this, "renga-sim-" + name, 0, false);
    Thread made = AccessController.doPrivileged(make);
    made.setContextClassLoader(null);
    made.setDaemon(true);
    return made;
  }

  @Override
  public void run() {
    while (!stopped) {
      if (due) {
        due = false;
        work.run();
      } else {
        LockSupport.park(this);
      }
    }
  }

  /** Ends the thread, and waits for it. */
  void stop() {
    Thread running;
    synchronized (this) {
      stopped = true;
      running = thread;
    }
    if (running != null) {
      LockSupport.unpark(running);
      try {
        running.join(EXIT_MILLIS);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
