package dev.renga.virtio.testkit;

import static dev.renga.virtio.testkit.DeviceRing.require;
import static java.util.Objects.requireNonNull;

import dev.renga.driver.Driver;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Rule;
import dev.renga.testkit.FakeHardware;
import dev.renga.testkit.Rig;
import dev.renga.virtio.testkit.DeviceRing.Chain;
import dev.renga.virtio.transport.Transport;
import dev.renga.virtio.transport.VirtioPort;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A virtio device that does what a test says. It fetches chains only when notified, and holds them
 * for {@link #take} unless it was told how to {@link #serve} them. Thread-safe.
 */
public final class FakeDevice implements Transport, FakeHardware {
  /** The feature bit for indirect descriptors, offered by default. */
  public static final long INDIRECT_DESC = 1L << 28;

  /** The feature bit for event indices, offered by default. */
  public static final long EVENT_IDX = 1L << 29;

  /** The feature bit of a modern device, offered by default. */
  public static final long VERSION_1 = 1L << 32;

  /** The device address of its memory: past 4 GiB, so that a lost high half shows. */
  private static final long BASE = 0x1_8000_0000L;

  private static final int QUEUES = 2;

  /** Ways to misbehave. */
  public enum Quirk {
    /** Has the legacy interface. */
    LEGACY,
    /** Clears FEATURES_OK. */
    REFUSES_FEATURES,
    /** Keeps running when told to reset. */
    IGNORES_RESET,
    /** Never interrupts for a used buffer. */
    MUTE,
    /** Fetches nothing when notified, and leaves that to {@link DeviceRing#poll}. */
    MANUAL,
    /** Reads as all ones. */
    VANISHED
  }

  private final int deviceId;
  private final ByteBuffer memory = ByteBuffer.allocateDirect(4 << 20);
  private final DmaSpace dma = new DmaArena(memory, BASE);
  private final ByteBuffer config = ByteBuffer.allocate(256).order(ByteOrder.LITTLE_ENDIAN);
  private final Map<Integer, DeviceRing> rings = new ConcurrentHashMap<>();
  private final BlockingQueue<Chain> held = new LinkedBlockingQueue<>();
  private final List<Integer> statusWrites = new CopyOnWriteArrayList<>();
  private final Set<Quirk> quirks = EnumSet.noneOf(Quirk.class);

  private volatile long offered = INDIRECT_DESC | EVENT_IDX | VERSION_1;
  private volatile long accepted;
  private volatile int maxQueueSize = 256;
  private volatile Duration timeout = Duration.ofMinutes(1);
  private volatile Consumer<Chain> server = held::add;
  private volatile Runnable onConfigAccess = () -> {};
  private volatile @Nullable VirtioPort port;
  private int status;
  private int generation;
  private long notifications;

  /** A modern device of this type, with two queues. */
  public FakeDevice(int deviceId) {
    this.deviceId = deviceId;
  }

  /** Also offers these features. */
  public FakeDevice offer(long features) {
    offered |= features;
    return this;
  }

  /** Does not offer these features. */
  public FakeDevice withhold(long features) {
    offered &= ~features;
    return this;
  }

  /** Misbehaves in this way from now on. */
  public synchronized FakeDevice with(Quirk quirk) {
    quirks.add(quirk);
    return this;
  }

  /** Sets the largest size of each queue. */
  public FakeDevice withQueueSize(int size) {
    maxQueueSize = size;
    return this;
  }

  /** Sets the transport's time-out, which by default is too long for a test to meet. */
  public FakeDevice withTimeout(Duration timeout) {
    this.timeout = timeout;
    return this;
  }

  /** Hands each chain to the server, on the thread that notifies. */
  public FakeDevice serve(Consumer<Chain> server) {
    this.server = server;
    return this;
  }

  /** Holds chains for {@link #take} from now on, as it does at first. */
  public FakeDevice hold() {
    return serve(held::add);
  }

  /** Runs the action after each read or write of the configuration. */
  public FakeDevice afterConfigAccess(Runnable action) {
    onConfigAccess = action;
    return this;
  }

  /** Changes the configuration and its generation, with no interrupt. */
  public synchronized FakeDevice configure(Consumer<ByteBuffer> change) {
    change.accept(config);
    generation++;
    return this;
  }

  /** Sets the status as the device might, with no interrupt. */
  public synchronized void forceStatus(int status) {
    this.status = status;
  }

  /** Sends a configuration change notification. */
  public void announceChange() {
    requireNonNull(port).configChanged();
  }

  /** Sends a used buffer notification. */
  public void interrupt() {
    if (!is(Quirk.MUTE)) {
      requireNonNull(port).used();
    }
  }

  /** Says where notifications go. */
  public void connect(VirtioPort port) {
    this.port = port;
  }

  /** Waits for the oldest held chain. */
  public Chain take() throws InterruptedException {
    return requireNonNull(held.poll(30, TimeUnit.SECONDS), "the driver sent no chain");
  }

  /** How many chains wait for {@link #take}. */
  public int heldChains() {
    return held.size();
  }

  /** A queue that the driver has enabled. */
  public DeviceRing ring(int index) {
    return requireNonNull(rings.get(index), "the queue is not enabled");
  }

  /** The type of device. */
  public int deviceId() {
    return deviceId;
  }

  /** The memory that the device can reach. */
  public DmaSpace dma() {
    return dma;
  }

  /** The features that the driver accepted. */
  public long driverFeatures() {
    return accepted;
  }

  /** Every status that the driver has written. */
  public List<Integer> statusWrites() {
    return List.copyOf(statusWrites);
  }

  /** How often the driver has notified. */
  public synchronized long notifications() {
    return notifications;
  }

  @Override
  public NodeHandle plug(Rig rig, Rule rule, Driver driver) {
    VirtioPort.Identity identity = new VirtioPort.Identity("fake", deviceId, 0xfa4e);
    rig.add(rule.where("bus", "virtio"), driver);
    return FakeHardware.node(NodeSpec.builder("slot", Attributes.ofBus("slot")).build())
        .plug(
            rig,
            Rule.forDriver("virtio-fake"),
            context -> connect(VirtioPort.register(context, identity, this, dma)));
  }

  @Override
  public void stall() {
    hold();
  }

  @Override
  public void vanish() {
    with(Quirk.VANISHED);
  }

  @Override
  public synchronized boolean isRunning() {
    return !is(Quirk.VANISHED) && !rings.isEmpty();
  }

  @Override
  public boolean isLegacy() {
    return is(Quirk.LEGACY);
  }

  @Override
  public synchronized int status() {
    return is(Quirk.VANISHED) ? -1 : status;
  }

  @Override
  public synchronized void setStatus(int value) {
    statusWrites.add(value);
    if (value != 0) {
      status = is(Quirk.REFUSES_FEATURES) ? value & ~8 : value;
    } else if (!is(Quirk.IGNORES_RESET)) {
      status = 0;
      rings.clear();
      held.clear();
    }
  }

  @Override
  public long deviceFeatures() {
    return isLegacy() ? offered & 0xffffffffL : offered;
  }

  @Override
  public synchronized void setDriverFeatures(long features) {
    require(status == 3, "features were written at status " + status);
    require((features & ~deviceFeatures()) == 0, "it accepted a feature that was not offered");
    accepted = features;
  }

  @Override
  public int maxQueueSize(int index) {
    return index < QUEUES ? maxQueueSize : 0;
  }

  @Override
  public synchronized void enableQueue(int index, int size, long table, long avail, long used) {
    require(status == (isLegacy() ? 3 : 11), "a queue was enabled at status " + status);
    require(size <= maxQueueSize(index) && Integer.bitCount(size) == 1, "a queue of " + size);
    require(table % 16 == 0 && avail % 2 == 0 && used % 4 == 0, "a queue is misaligned");
    rings.put(index, new DeviceRing(this, size, table, avail, used));
  }

  @Override
  public void notifyQueue(int index) {
    DeviceRing ring;
    synchronized (this) {
      notifications++;
      ring = rings.get(index);
      if (ring == null || is(Quirk.VANISHED) || is(Quirk.MANUAL)) {
        return;
      }
      require(statusWrites.get(statusWrites.size() - 1) % 8 != 3, "it notified before DRIVER_OK");
    }
    while (true) {
      ring.wantNotification(true);
      Optional<Chain> chain = ring.poll();
      if (chain.isEmpty()) {
        return;
      }
      server.accept(chain.get());
    }
  }

  @Override
  public synchronized int configGeneration() {
    require(!isLegacy(), "a legacy device has no generation");
    return is(Quirk.VANISHED) ? -1 : generation;
  }

  @Override
  public synchronized int readConfig(int offset, int width) {
    int value = is(Quirk.VANISHED) ? -1 : config.getInt(offset);
    onConfigAccess.run();
    return value & (-1 >>> (32 - 8 * width));
  }

  @Override
  public synchronized void writeConfig(int offset, int width, int value) {
    for (int i = 0; i < width; i++) {
      config.put(offset + i, (byte) (value >> (8 * i)));
    }
    onConfigAccess.run();
  }

  @Override
  public Duration timeout() {
    return timeout;
  }

  ByteBuffer memory(long address, int length) {
    require(
        length > 0 && address >= BASE && address + length <= BASE + memory.capacity(),
        "a buffer is empty or outside memory");
    return memory.slice((int) (address - BASE), length).order(ByteOrder.LITTLE_ENDIAN);
  }

  private synchronized boolean is(Quirk quirk) {
    return quirks.contains(quirk);
  }
}
