package dev.renga.machine.qemu.internal;

import dev.renga.hardware.AddressSpace;
import dev.renga.machine.support.CpuLines;
import java.io.IOException;
import java.nio.channels.Selector;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The CPU's side of the qtest protocol: commands, each with one reply, and news of interrupt lines
 * at any time. A caller reads its own reply, which saves a switch of threads; {@link #listen} reads
 * when nobody else does. Thread-safe.
 */
final class Qtest implements AddressSpace {
  private static final String RAISE = "IRQ raise ";
  private static final String LOWER = "IRQ lower ";
  private static final long HEARTBEAT_MILLIS = 1000;

  private final LineSocket socket;
  private final Health health;
  private final CpuLines cpu;

  /** Held from a command to its reply, and for any other reading. */
  private final ReentrantLock exchange = new ReentrantLock();

  Qtest(LineSocket socket, Health health, CpuLines cpu) {
    this.socket = socket;
    this.health = health;
    this.cpu = cpu;
  }

  @Override
  public long read(long address, int width) throws IOException {
    String reply = command("read" + suffix(width) + " 0x" + Long.toHexString(address));
    return Long.parseUnsignedLong(reply, "OK 0x".length(), reply.length(), 16);
  }

  @Override
  public void write(long address, int width, long value) throws IOException {
    String target = "write" + suffix(width) + " 0x" + Long.toHexString(address);
    command(target + " 0x" + Long.toHexString(value));
  }

  private static char suffix(int width) {
    return switch (width) {
      case 1 -> 'b';
      case 2 -> 'w';
      case 4 -> 'l';
      case 8 -> 'q';
      default ->
          throw new IllegalArgumentException("an access is 1, 2, 4 or 8 bytes wide, not " + width);
    };
  }

  /** Has the lines into the CPU at this path reported to Renga instead. */
  void interceptInterrupts(String cpuPath) throws IOException {
    command("irq_intercept_in " + cpuPath);
  }

  private String command(String line) throws IOException {
    String reply;
    exchange.lock();
    try {
      long deadline = health.deadline();
      socket.send(line, deadline);
      while ((reply = poll()) == null) {
        socket.awaitInput(deadline);
      }
    } catch (IOException e) {
      throw health.lost(e);
    } finally {
      exchange.unlock();
    }
    if (!reply.startsWith("OK")) {
      throw new IOException("QEMU answered '" + line + "' with '" + reply + "'");
    }
    return reply;
  }

  /** Passes on all news of interrupts that has come, and returns the reply if that has too. */
  private @Nullable String poll() throws IOException {
    String reply = null;
    for (String line = socket.poll(); line != null; line = socket.poll()) {
      if (line.startsWith(RAISE) || line.startsWith(LOWER)) {
        cpu.set(Integer.parseInt(line.substring(RAISE.length())), line.startsWith(RAISE));
      } else {
        reply = line;
      }
    }
    return reply;
  }

  /**
   * Hears interrupts until the thread is interrupted or the machine ends. It prods a silent QEMU,
   * so that a frozen one is found out even while all drivers wait for interrupts.
   */
  void listen() {
    try (Selector watcher = socket.watch()) {
      while (true) {
        boolean silent = watcher.select(HEARTBEAT_MILLIS) == 0;
        watcher.selectedKeys().clear();
        if (Thread.currentThread().isInterrupted()) {
          return;
        } else if (silent) {
          command("endianness");
        } else {
          exchange.lock();
          try {
            poll();
          } finally {
            exchange.unlock();
          }
        }
      }
    } catch (IOException e) {
      health.lost(e);
    }
  }
}
