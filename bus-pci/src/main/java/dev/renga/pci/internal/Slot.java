package dev.renga.pci.internal;

import dev.renga.hardware.DeviceGoneException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The registers of a hot-plug slot. For one thread at a time. */
final class Slot {
  // Events.
  static final int BUTTON = 1;
  static final int POWER_FAULT = 1 << 1;
  static final int PRESENCE_CHANGED = 1 << 3;
  static final int LINK_CHANGED = 1 << 8;

  private static final int LINK_STATUS = 0x12;
  private static final int CAPABILITIES = 0x14;
  private static final int CONTROL = 0x18;
  private static final int STATUS = 0x1a;

  private static final int LINK_ACTIVE = 1 << 13;
  private static final int HOT_PLUG_CAPABLE = 1 << 6;
  private static final int NO_COMMAND_COMPLETED = 1 << 18;

  private static final int COMMAND_COMPLETED = 1 << 4;
  private static final int PRESENT = 1 << 6;
  private static final int EVENTS = BUTTON | POWER_FAULT | PRESENCE_CHANGED | LINK_CHANGED;

  private static final int ENABLES = 0x103f;
  private static final int INTERRUPT_ENABLE = 1 << 5;
  private static final int LINK_CHANGED_ENABLE = 1 << 12;
  private static final int INDICATOR = 3 << 8;
  private static final int INDICATOR_ON = 1 << 8;
  private static final int INDICATOR_BLINK = 2 << 8;
  private static final int INDICATOR_OFF = 3 << 8;
  private static final int POWER_OFF = 1 << 10;

  /** A slot has a second for a command (PCIe 6.7.3.2), and a card for its reset (6.6.1). */
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(1);

  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

  private final Config config;
  private final int express;
  private final boolean completesCommands;

  /** Something that the hardware may come to show. */
  interface Condition {
    boolean holds() throws IOException;
  }

  private Slot(Config config, int express, boolean completesCommands) {
    this.config = config;
    this.express = express;
    this.completesCommands = completesCommands;
  }

  static @Nullable Slot ifHotPlug(Config config, int express) throws IOException {
    int capabilities = config.get(express + CAPABILITIES, 4);
    return (capabilities & HOT_PLUG_CAPABLE) == 0
        ? null
        : new Slot(config, express, (capabilities & NO_COMMAND_COMPLETED) == 0);
  }

  /** Polls for up to a second, and says whether the condition came to hold. */
  static boolean await(Condition condition) throws IOException {
    long deadline = System.nanoTime() + PATIENCE_NANOS;
    boolean late = false;
    while (!condition.holds()) {
      if (late) {
        return false;
      } else if (Thread.currentThread().isInterrupted()) {
        throw new InterruptedIOException("interrupted while waiting for the slot");
      }
      LockSupport.parkNanos(POLL_NANOS);
      late = System.nanoTime() - deadline > 0;
    }
    return true;
  }

  /**
   * Whether there is an event to take, for any thread. QEMU's root ports drop INTx at each write to
   * their configuration space and do not raise it again, so whoever writes there asks afterwards.
   */
  boolean hasEvents() throws IOException {
    return (read(STATUS) & EVENTS) != 0;
  }

  /** Acknowledges exactly the events that it returns, since QEMU drops a write that clears more. */
  int takeEvents() throws IOException {
    int events = read(STATUS) & (EVENTS | COMMAND_COMPLETED);
    if (events != 0) {
      config.set(express + STATUS, 2, events);
    }
    return events & EVENTS;
  }

  boolean isPresent() throws IOException {
    return (read(STATUS) & PRESENT) != 0;
  }

  boolean isLinkActive() throws IOException {
    return (read(LINK_STATUS) & LINK_ACTIVE) != 0;
  }

  boolean isPowered() throws IOException {
    return (read(CONTROL) & POWER_OFF) == 0;
  }

  boolean isBlinking() throws IOException {
    return (read(CONTROL) & INDICATOR) == INDICATOR_BLINK;
  }

  /** Whether a driver has looked after the slot, and left it off with nothing under way. */
  boolean wasTurnedOff() throws IOException {
    int wanted = INTERRUPT_ENABLE | POWER_OFF | INDICATOR_OFF;
    return (read(CONTROL) & wanted) == wanted;
  }

  void enableInterrupts() throws IOException {
    command(
        ENABLES, BUTTON | POWER_FAULT | PRESENCE_CHANGED | LINK_CHANGED_ENABLE | INTERRUPT_ENABLE);
  }

  void blink() throws IOException {
    command(INDICATOR, INDICATOR_BLINK);
  }

  void power(boolean on) throws IOException {
    command(POWER_OFF | INDICATOR, on ? INDICATOR_ON : POWER_OFF | INDICATOR_OFF);
  }

  private void command(int mask, int bits) throws IOException {
    int before = read(CONTROL);
    if ((before & mask) == bits) {
      return;
    }
    config.set(express + CONTROL, 2, (before & ~mask) | bits);
    if (completesCommands) {
      if (!await(() -> (read(STATUS) & COMMAND_COMPLETED) != 0)) {
        throw new IOException("the slot did not complete a command within 1 s");
      }
      config.set(express + STATUS, 2, COMMAND_COMPLETED);
    }
  }

  private int read(int register) throws IOException {
    int value = config.get(express + register, 2);
    if (value == 0xffff) {
      throw new DeviceGoneException("the port has vanished: it reads as all ones");
    }
    return value;
  }
}
