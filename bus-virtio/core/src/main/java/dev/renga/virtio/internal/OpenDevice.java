package dev.renga.virtio.internal;

import dev.renga.driver.Action;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DmaBuffer;
import dev.renga.virtio.ReceiveQueue;
import dev.renga.virtio.RequestQueue;
import dev.renga.virtio.SendQueue;
import dev.renga.virtio.SharedQueue;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.Virtqueue;
import dev.renga.virtio.transport.Transport;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.atomic.AtomicBoolean;

/** A device as one driver has it: its queues, and who hears of its notifications. */
final class OpenDevice implements VirtioDevice, SplitRing.Owner {
  private static final int CONFIG = -1;

  private final DriverContext context;
  private final Link link;
  private final SoftInterrupt interrupt;

  // Filled by the attaching thread, and read by others only once the device has started.
  private final List<SplitRing> rings = new ArrayList<>();
  private final List<Listener> listeners = new ArrayList<>();
  private final List<Callback> callbacks = new ArrayList<>();
  private volatile long features;
  private volatile boolean started;

  /** Code of the bus, run on the transport's thread for a queue or for {@link #CONFIG}. */
  private record Listener(int source, Runnable action) {}

  /** Code of the driver, run by the node's interrupt handler when it is due. */
  private record Callback(AtomicBoolean due, Action action) {}

  OpenDevice(DriverContext context, Link link, SoftInterrupt interrupt) {
    this.context = context;
    this.link = link;
    this.interrupt = interrupt;
  }

  void negotiate(long wanted) throws IOException {
    features = link.negotiate(wanted);
  }

  @Override
  public boolean has(long mask) {
    return (features & mask) == mask;
  }

  @Override
  public boolean isLegacy() {
    return !has(Link.VERSION_1);
  }

  @Override
  public long readConfig(int offset, int width) throws IOException {
    return link.readConfig(offset, width);
  }

  @Override
  public void writeConfig(int offset, int width, long value) throws IOException {
    link.writeConfig(offset, width, value);
  }

  @Override
  public void onConfigChange(Action callback) {
    addCallback(CONFIG, callback);
  }

  @Override
  public Virtqueue queue(int index, int chains, int segments) throws IOException {
    return ring(index, chains, segments);
  }

  @Override
  public SharedQueue sharedQueue(int index, int chains, int segments) throws IOException {
    SharedRing queue = new SharedRing(context, link, ring(index, chains, segments));
    link.onBreak(queue::broken);
    listeners.add(new Listener(index, queue::onUsed));
    return queue;
  }

  @Override
  public RequestQueue requestQueue(int index, int requests, int segments, int bytes)
      throws IOException {
    return sharedQueue(index, requests, segments).requests(requests, bytes);
  }

  @Override
  public ReceiveQueue receiveQueue(int index, int buffers, int bytes) throws IOException {
    SplitRing ring = ring(index, buffers, 1);
    return new Receiver(ring, context.dma(Math.multiplyExact(ring.capacity(), bytes), 16), bytes);
  }

  @Override
  public SendQueue sendQueue(int index, int buffers, int headerBytes, int bytes)
      throws IOException {
    return new Sender(context, ring(index, buffers, headerBytes > 0 ? 2 : 1), headerBytes, bytes);
  }

  @Override
  public void start() throws IOException {
    checkNotStarted();
    if (!callbacks.isEmpty()) {
      context.interrupt(0, this::runCallbacks);
    }
    // Nothing is lost by leaving the device running, as long as it still runs afterwards.
    context.onSuspend(() -> {}, link::checkRunning);
    List<SplitRing> stocked = new ArrayList<>();
    for (SplitRing ring : rings) {
      if (ring.publish()) {
        stocked.add(ring);
      }
    }
    started = true;
    link.driverOk();
    for (SplitRing ring : stocked) {
      link.notifyQueue(ring.index());
    }
  }

  @Override
  public void check() throws IOException {
    link.check();
  }

  @Override
  public IOException fail(IOException cause) {
    return link.fail(cause);
  }

  @Override
  public boolean isStarted() {
    return started;
  }

  @Override
  public void notifyQueue(int index) throws IOException {
    link.notifyQueue(index);
  }

  @Override
  public void addCallback(int source, Action action) {
    checkNotStarted();
    AtomicBoolean due = new AtomicBoolean();
    callbacks.add(new Callback(due, action));
    listeners.add(
        new Listener(
            source,
            () -> {
              due.set(true);
              interrupt.raise();
            }));
  }

  void used() {
    dispatch(0, Integer.MAX_VALUE);
  }

  void used(int queue) {
    dispatch(queue, queue);
  }

  OptionalInt requeue(int queue) throws IOException {
    for (int i = 0; started && i < rings.size(); i++) {
      if (rings.get(i).index() == queue) {
        return OptionalInt.of(rings.get(i).requeue());
      }
    }
    return OptionalInt.empty();
  }

  void configChanged() {
    try {
      link.checkRunning();
    } catch (IOException reported) {
      return; // The driver's node has failed with it, and the transport's should not.
    }
    dispatch(CONFIG, CONFIG);
  }

  private void dispatch(int firstSource, int lastSource) {
    // Indexed, so that a notification allocates nothing.
    for (int i = 0; started && i < listeners.size(); i++) {
      Listener listener = listeners.get(i);
      if (listener.source >= firstSource && listener.source <= lastSource) {
        listener.action.run();
      }
    }
  }

  private boolean runCallbacks() throws Exception {
    for (int i = 0; i < callbacks.size(); i++) {
      Callback callback = callbacks.get(i);
      if (callback.due.getAndSet(false)) {
        callback.action.run();
      }
    }
    return true;
  }

  private SplitRing ring(int index, int chains, int segments) throws IOException {
    checkNotStarted();
    if (index < 0 || index > 0xffff || rings.stream().anyMatch(ring -> ring.index() == index)) {
      throw new IllegalArgumentException("queue " + index + " is taken or out of range");
    }
    int max = link.maxQueueSize(index);
    if (max <= 0) {
      link.checkRunning();
      throw new UnusableDeviceException("the device has no queue " + index);
    }
    RingLayout layout = RingLayout.fit(max, chains, segments, has(Link.INDIRECT_DESC));
    DmaBuffer memory = context.dma(layout.bytes(), Transport.QUEUE_ALIGNMENT);
    link.enableQueue(index, layout, memory.address());
    SplitRing ring = new SplitRing(this, index, layout, memory, features);
    rings.add(ring);
    return ring;
  }

  private void checkNotStarted() {
    if (started) {
      throw new IllegalStateException("the device has started already");
    }
  }
}
