package dev.renga.machine.qemu.internal;

import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DeviceGoneException;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Turns the first broken exchange with QEMU into the end of the machine, once. Thread-safe. */
final class Health implements AutoCloseable {
  private final Guard guard;
  private final DriverContext context;
  private final int seconds;
  private volatile boolean booted;
  private volatile @Nullable String gone;

  /** Gives QEMU that many seconds for each answer, once it has booted. */
  Health(Guard guard, DriverContext context, int seconds) {
    this.guard = guard;
    this.context = context;
    this.seconds = seconds;
  }

  void booted() {
    booted = true;
  }

  /**
   * When an exchange that starts now has to be over, in terms of {@link System#nanoTime}.
   *
   * @throws DeviceGoneException if the machine has ended
   */
  long deadline() throws DeviceGoneException {
    String reason = gone;
    if (reason != null) {
      throw new DeviceGoneException(reason);
    }
    return System.nanoTime() + TimeUnit.SECONDS.toNanos(limit());
  }

  private int limit() {
    return booted ? seconds : Boot.SECONDS;
  }

  /**
   * Ends the machine, and gives the exception for whoever waited. QEMU is dead by then, since
   * drivers take that exception to mean that their memory is safe to free.
   */
  synchronized DeviceGoneException lost(IOException cause) {
    String reason = gone;
    if (reason == null) {
      String how =
          cause instanceof SocketTimeoutException
              ? silence()
              : guard.ending().orElse(String.valueOf(cause.getMessage()));
      guard.kill();
      reason = (booted ? "QEMU has stopped: " : "QEMU did not start: ") + how;
      gone = reason;
      if (booted) {
        String remedy = "; 'dev:restart " + context.path() + "' boots it again";
        context.fail(new UnusableDeviceException(reason + remedy, cause));
      }
    }
    return new DeviceGoneException(reason, cause);
  }

  private String silence() {
    String words = guard.lastWords().map(line -> " (it last said: " + line + ")").orElse("");
    return "it gave no answer for " + limit() + " s, and was killed" + words;
  }

  /** Ends the machine on purpose. */
  @Override
  public synchronized void close() {
    guard.close();
    if (gone == null) {
      gone = "QEMU has been shut down";
    }
  }
}
