package dev.renga.virtio.internal;

import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.virtio.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One driver's access to the transport: the device status (2.1), the handshake (3.1) and the
 * configuration (2.5). The first fault breaks it for good, so that a driver which outlives its
 * detach cannot disturb its successor. Thread-safe.
 */
final class Link {
  static final long INDIRECT_DESC = 1L << 28;
  static final long EVENT_IDX = 1L << 29;
  static final long VERSION_1 = 1L << 32;
  private static final long ACCESS_PLATFORM = 1L << 33;
  private static final long BUS_FEATURES = (1L << 41) - (1L << 24);

  private static final int ACKNOWLEDGE = 1;
  private static final int DRIVER = 2;
  private static final int DRIVER_OK = 4;
  private static final int FEATURES_OK = 8;
  private static final int NEEDS_RESET = 64;
  private static final int FAILED = 128;
  private static final int ALL_ONES = 0xff;

  private static final int CONFIG_TRIES = 100;
  private static final long RESET_POLL_NANOS = 1_000_000;

  private final DriverContext context;
  private final Transport transport;
  private final Object lock;
  private final AtomicReference<@Nullable IOException> fault = new AtomicReference<>();
  private final List<Runnable> onBreak = new CopyOnWriteArrayList<>();
  private int status;

  Link(DriverContext context, Transport transport, Object lock) {
    this.context = context;
    this.transport = transport;
    this.lock = lock;
  }

  Duration timeout() {
    return transport.timeout();
  }

  /** Resets the device and agrees on features, which it returns. */
  long negotiate(long wanted) throws IOException {
    if ((wanted & BUS_FEATURES) != 0) {
      throw new IllegalArgumentException("feature bits 24 to 40 are the bus's to choose");
    }
    synchronized (lock) {
      check();
      reset();
      advance(ACKNOWLEDGE);
      advance(DRIVER);
      long features =
          transport.deviceFeatures()
              & (wanted | INDIRECT_DESC | EVENT_IDX | VERSION_1 | ACCESS_PLATFORM);
      transport.setDriverFeatures(features);
      if (transport.isLegacy()) {
        return features;
      }
      if ((features & VERSION_1) == 0) {
        throw giveUp("the device has a modern interface but does not offer VERSION_1");
      }
      advance(FEATURES_OK);
      if ((readStatus() & FEATURES_OK) == 0) {
        throw giveUp(
            "the device cleared FEATURES_OK: it refuses the features 0x"
                + Long.toHexString(features));
      }
      return features;
    }
  }

  /** Ends the handshake. */
  void driverOk() throws IOException {
    synchronized (lock) {
      check();
      advance(DRIVER_OK);
      checkRunning();
    }
  }

  /** Reads the status, and fails the node if a device that was started no longer runs. */
  void checkRunning() throws IOException {
    synchronized (lock) {
      check();
      try {
        int now = readStatus();
        if ((now & NEEDS_RESET) != 0) {
          throw new IOException("the device met an error and set DEVICE_NEEDS_RESET");
        }
        if ((status & ~now & DRIVER_OK) != 0) {
          throw new IOException("the device reset itself");
        }
      } catch (IOException e) {
        throw fail(e);
      }
    }
  }

  long readConfig(int offset, int width) throws IOException {
    checkField(offset, width);
    synchronized (lock) {
      check();
      long value =
          width == Long.BYTES
              ? readWide(offset)
              : Integer.toUnsignedLong(transport.readConfig(offset, width));
      if (value == -1L >>> (Long.SIZE - Byte.SIZE * width)) {
        checkRunning();
      }
      return value;
    }
  }

  void writeConfig(int offset, int width, long value) throws IOException {
    checkField(offset, width);
    synchronized (lock) {
      check();
      transport.writeConfig(offset, Math.min(width, Integer.BYTES), (int) value);
      if (width == Long.BYTES) {
        transport.writeConfig(offset + Integer.BYTES, Integer.BYTES, (int) (value >>> 32));
      }
    }
  }

  int maxQueueSize(int index) throws IOException {
    synchronized (lock) {
      check();
      return transport.maxQueueSize(index);
    }
  }

  void enableQueue(int index, RingLayout layout, long base) throws IOException {
    synchronized (lock) {
      check();
      transport.enableQueue(
          index, layout.size(), base, base + layout.driverArea(), base + layout.deviceArea());
    }
  }

  /** A notification that fails leaves chains that may never finish, so it fails the node. */
  void notifyQueue(int index) throws IOException {
    check();
    try {
      transport.notifyQueue(index);
    } catch (IOException e) {
      throw fail(e);
    }
  }

  /** Throws the fault, if there has been one. */
  void check() throws IOException {
    IOException first = fault.get();
    if (first != null) {
      throw forCaller(first);
    }
  }

  boolean isBroken() {
    return fault.get() != null;
  }

  /** Has waiters woken when the link breaks. */
  void onBreak(Runnable wake) {
    onBreak.add(wake);
  }

  /** Breaks the link and fails the node. Returns what to throw: the first fault. */
  IOException fail(IOException cause) {
    IOException earlier = fault.compareAndExchange(null, cause);
    if (earlier != null) {
      return forCaller(earlier);
    }
    context.fail(cause);
    onBreak.forEach(Runnable::run);
    return forCaller(cause);
  }

  /** Fails the node for a request that timed out, with the best reason that the status gives. */
  IOException stalled(int queue) {
    try {
      checkRunning();
    } catch (IOException e) {
      return e;
    }
    return fail(new IOException("the device did not answer on queue " + queue + " " + inTime()));
  }

  /** Breaks the link for a detach. It neither touches the device nor waits for who does. */
  void abort() {
    if (fault.compareAndSet(null, new DeviceGoneException("the driver was detached"))) {
      onBreak.forEach(Runnable::run);
    }
  }

  /** Makes the device let go of memory, whether or not the link is broken. */
  void stop() throws IOException {
    abort();
    synchronized (lock) {
      reset();
    }
  }

  private void reset() throws IOException {
    status = 0;
    transport.setStatus(0);
    long deadline = System.nanoTime() + timeout().toNanos();
    while (readStatus() != 0) {
      if (System.nanoTime() - deadline > 0 || Thread.currentThread().isInterrupted()) {
        throw new IOException("the device did not finish its reset " + inTime());
      }
      LockSupport.parkNanos(RESET_POLL_NANOS);
    }
  }

  private void advance(int bit) throws IOException {
    status |= bit;
    transport.setStatus(status);
  }

  private UnusableDeviceException giveUp(String reason) throws IOException {
    advance(FAILED);
    return new UnusableDeviceException(reason);
  }

  private int readStatus() throws IOException {
    int now = transport.status() & ALL_ONES;
    if (now == ALL_ONES) {
      throw new DeviceGoneException("the device has vanished: it reads as all ones");
    }
    return now;
  }

  /** Two halves are one value if the generation held still or, without one, if they repeat. */
  private long readWide(int offset) throws IOException {
    boolean legacy = transport.isLegacy();
    long before = legacy ? readHalves(offset) : transport.configGeneration();
    for (int i = 0; i < CONFIG_TRIES; i++) {
      long value = readHalves(offset);
      long after = legacy ? value : transport.configGeneration();
      if (after == before) {
        return value;
      }
      before = after;
    }
    throw fail(new IOException("the device's configuration never stops changing"));
  }

  private long readHalves(int offset) throws IOException {
    long low = Integer.toUnsignedLong(transport.readConfig(offset, Integer.BYTES));
    return low | (long) transport.readConfig(offset + Integer.BYTES, Integer.BYTES) << 32;
  }

  private static void checkField(int offset, int width) {
    if (offset < 0 || width > Long.BYTES || Integer.bitCount(width) != 1 || width < 0) {
      throw new IllegalArgumentException("no field has " + width + " bytes at offset " + offset);
    }
  }

  private String inTime() {
    long millis = timeout().toMillis();
    return "within " + (millis % 1000 == 0 ? millis / 1000 + " s" : millis + " ms");
  }

  /** Each caller gets an exception of its own, which names the node. */
  private IOException forCaller(IOException cause) {
    String message = context.path() + ": " + cause.getMessage();
    return cause instanceof DeviceGoneException
        ? new DeviceGoneException(message, cause)
        : new IOException(message, cause);
  }
}
