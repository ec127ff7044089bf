package dev.renga.virtio.vhostuser;

import dev.renga.hardware.DmaArena;
import dev.renga.linux.SharedMemory;
import dev.renga.virtio.transport.Transport;
import dev.renga.virtio.transport.VirtioPort;
import dev.renga.virtio.vhostuser.Connection.Ring;
import java.io.EOFException;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A back end's disk as the bus sees it. It keeps all that the back end was told, so that it can
 * tell a successor, and the bus notices no more of a hang-up than a pause.
 *
 * <p>Any other fault loses the device for good. The back end may then still be at work, so nothing
 * is resubmitted, and the next device has memory of its own. Thread-safe.
 */
final class Device implements Transport, AutoCloseable {
  static final VirtioPort.Identity IDENTITY = new VirtioPort.Identity("vhost-user", 2, 0);

  private static final int DRIVER_OK = 4;

  /** The protocol cannot ask. This is the most that QEMU gives its back ends. */
  private static final int MAX_QUEUE_SIZE = 1024;

  private static final long DRAIN_POLL_NANOS = 200_000;

  private final Settings settings;
  private final long offered;
  private final int queues;
  private final SharedMemory memory;
  private final Signals signals;

  // Under the lock, which is also held for each exchange of messages.
  private final List<Ring> rings = new ArrayList<>();
  private final Map<Integer, ByteBuffer> configWrites = new HashMap<>();
  private long accepted;

  /** Null while the back end is away. */
  private volatile @Nullable Connection connection;

  private volatile Config config;
  private volatile int status;
  private volatile @Nullable String lostBecause;

  /** Whether a back end that was dropped had rings, and so may still write to memory. */
  private boolean abandoned;

  private record Config(ByteBuffer bytes, int generation) {}

  @FunctionalInterface
  private interface Exchange {
    void run(Connection with) throws IOException;
  }

  /** Takes the connection over, unless it throws. */
  Device(Settings settings, Connection first) throws IOException {
    this.settings = settings;
    offered = first.features();
    queues = first.queues();
    config = new Config(first.readConfig(), 0);
    signals = new Signals(queues);
    try {
      first.watch(signals.poller(), Signals.HANG_UP, Signals.CHANNEL);
      memory = new SharedMemory("renga-vhost-user", settings.memoryBytes());
    } catch (IOException e) {
      signals.close();
      throw e;
    }
    connection = first;
  }

  VirtioPort.Removable plugInto(VirtioPort.Slot slot) {
    return slot.plug(IDENTITY, this, new DmaArena(memory.bytes(), Connection.MEMORY_BASE));
  }

  Signals signals() {
    return signals;
  }

  boolean isAway() {
    return connection == null;
  }

  /** Whether a driver has it. */
  boolean isDriven() {
    return status != 0;
  }

  @Nullable String lostBecause() {
    return lostBecause;
  }

  @Override
  public boolean isLegacy() {
    return false;
  }

  @Override
  public int status() throws IOException {
    int now = status;
    if (now != 0) {
      checkNotLost();
    }
    return now;
  }

  @Override
  public synchronized void setStatus(int next) throws IOException {
    if (next == 0) {
      reset();
      return;
    }
    checkNotLost();
    boolean starting = (next & ~status & DRIVER_OK) != 0;
    status = next;
    if (starting) {
      exchange(
          with -> {
            with.prepare(accepted, memory);
            for (Ring ring : rings) {
              start(with, ring, 0);
            }
          });
      checkNotLost();
    }
  }

  @Override
  public long deviceFeatures() {
    return offered;
  }

  @Override
  public synchronized void setDriverFeatures(long features) {
    accepted = features;
  }

  @Override
  public int maxQueueSize(int index) {
    return index < queues ? MAX_QUEUE_SIZE : 0;
  }

  @Override
  public synchronized void enableQueue(
      int index, int size, long descriptorArea, long driverArea, long deviceArea) {
    rings.add(new Ring(index, size, descriptorArea, driverArea, deviceArea));
  }

  @Override
  public void notifyQueue(int index) throws IOException {
    checkNotLost();
    signals.kick(index).signal();
  }

  @Override
  public int configGeneration() {
    return config.generation;
  }

  @Override
  public int readConfig(int offset, int width) throws IOException {
    checkField(offset, width);
    ByteBuffer bytes = config.bytes;
    return switch (width) {
      case 1 -> Byte.toUnsignedInt(bytes.get(offset));
      case 2 -> Short.toUnsignedInt(bytes.getShort(offset));
      default -> bytes.getInt(offset);
    };
  }

  @Override
  public synchronized void writeConfig(int offset, int width, int value) throws IOException {
    checkField(offset, width);
    ByteBuffer field = ByteBuffer.allocate(4).order(ByteOrder.LITTLE_ENDIAN).putInt(0, value);
    configWrites.put(offset, field.limit(width));
    exchange(with -> with.writeConfig(offset, field));
    refreshConfig();
    checkNotLost();
  }

  @Override
  public Duration timeout() {
    return settings.requestTime();
  }

  /** Serves a request of the back end, and says whether the configuration has changed. */
  boolean serveChannel() {
    Connection with = connection;
    try {
      // Not under the lock: the back end may answer nothing else until it has its reply.
      return with != null && with.serveChannel() && refreshConfig();
    } catch (EOFException unwanted) {
      with.closeChannel();
    } catch (IOException e) {
      if (with.equals(connection)) {
        lose(settings.name() + " failed on its own channel: " + e.getMessage());
      }
    }
    return false;
  }

  /** The back end has hung up, and so has stopped. */
  synchronized void hungUp() {
    Connection with = connection;
    connection = null;
    if (with != null) {
      with.close();
      signals.wake();
    }
  }

  /** Carries on with a new connection, which it takes over. It may be away or lost afterwards. */
  synchronized void resume(Connection next, VirtioPort.Removable port) {
    connection = next;
    exchange(
        with -> {
          for (Map.Entry<Integer, ByteBuffer> write : configWrites.entrySet()) {
            with.writeConfig(write.getKey(), write.getValue());
          }
          // Writes in flight must not land on another disk.
          if (with.features() != offered
              || with.queues() != queues
              || !with.readConfig().equals(config.bytes)) {
            throw new ProtocolException("it came back with a disk of another size or kind");
          }
          with.watch(signals.poller(), Signals.HANG_UP, Signals.CHANNEL);
          if ((status & DRIVER_OK) != 0) {
            with.prepare(accepted, memory);
            for (Ring ring : List.copyOf(rings)) {
              OptionalInt base = port.requeue(ring.index());
              if (base.isPresent()) {
                start(with, ring, base.getAsInt());
              } else {
                rings.remove(ring);
              }
            }
          }
        });
  }

  /** Gives the device up. The first reason stays. */
  synchronized void lose(String reason) {
    if (lostBecause == null) {
      lostBecause = reason;
      abandoned = connection != null && (status & DRIVER_OK) != 0;
    }
    hungUp();
    signals.wake();
  }

  @Override
  public void close() {
    lose("the vhost-user transport was detached");
    signals.close();
    memory.close();
  }

  private synchronized boolean refreshConfig() {
    Config before = config;
    exchange(with -> config = new Config(with.readConfig(), before.generation + 1));
    return !config.bytes.equals(before.bytes);
  }

  private void start(Connection with, Ring ring, int base) throws IOException {
    with.start(ring, base, signals.kick(ring.index()), signals.call(ring.index()));
  }

  private void reset() throws IOException {
    if ((status & DRIVER_OK) != 0) {
      exchange(this::stopRings);
    }
    status = 0;
    rings.clear();
    configWrites.clear();
    if (abandoned) {
      throw new IOException(lostBecause);
    }
  }

  /** Some back ends answer GET_VRING_BASE while they still work on the chains that they took. */
  private void stopRings(Connection with) throws IOException {
    ByteBuffer bytes = memory.bytes().order(ByteOrder.LITTLE_ENDIAN);
    long deadline = System.nanoTime() + settings.answer().toNanos();
    for (Ring ring : rings) {
      int usedIndex = (int) (ring.deviceArea() - Connection.MEMORY_BASE) + 2;
      int taken = with.stop(ring);
      while (Short.toUnsignedInt(bytes.getShort(usedIndex)) != taken) {
        if (System.nanoTime() - deadline > 0 || Thread.currentThread().isInterrupted()) {
          throw new ProtocolException("it does not finish the requests that it took");
        }
        LockSupport.parkNanos(DRAIN_POLL_NANOS);
        VarHandle.acquireFence();
      }
    }
  }

  /** Talks to the back end if it is there. Whoever resumes makes up for what it misses. */
  private void exchange(Exchange exchange) {
    Connection with = connection;
    try {
      if (with != null) {
        exchange.run(with);
      }
    } catch (EOFException e) {
      hungUp();
    } catch (IOException e) {
      lose(settings.name() + " was dropped: " + e.getMessage());
    }
  }

  private void checkNotLost() throws IOException {
    String reason = lostBecause;
    if (reason != null) {
      throw new IOException(reason);
    }
  }

  private static void checkField(int offset, int width) throws IOException {
    if (offset > Connection.CONFIG_BYTES - width) {
      throw new IOException("vhost-user carries no configuration at offset " + offset);
    }
  }
}
