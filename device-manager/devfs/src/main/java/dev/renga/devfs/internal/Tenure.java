package dev.renga.devfs.internal;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.CharDevice;
import dev.renga.devfs.DevfsEntry;
import dev.renga.devfs.Device;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.spi.Publisher;
import dev.renga.spi.RequestTrace;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;

/** One driver's time at an entry: its device, and whether calls may reach it. */
final class Tenure implements Publisher.Binding {
  private static final Duration LAST_LOOK = Duration.ofMillis(200);

  private final DeviceTable table;
  private final Publisher.Owner owner;
  private final DevicePath template;
  private final Device device;
  private final DevfsEntry.Kind kind;
  private final String identity;
  private final Gate gate;
  private final ReadWriteLock writeOrder = new ReentrantReadWriteLock();
  private final AtomicBoolean opened = new AtomicBoolean();
  private final AtomicReference<@Nullable String> endedBecause = new AtomicReference<>();
  private final AtomicReference<byte @Nullable []> inheritance = new AtomicReference<>();
  private final Set<User> users = new CopyOnWriteArraySet<>();
  private volatile @Nullable Entry entry;
  private volatile long size;
  private volatile boolean revoked;
  private volatile Fate fate = Fate.RUNNING;

  /** What is known of the device. */
  enum Fate {
    RUNNING,
    STOPPED,
    /** The driver has gone, and the device may still write to memory. */
    IN_DOUBT
  }

  /** A queue, whose requests are in the device between its calls. */
  interface User {
    /** Reaps in the client's stead, and says whether the tenure need wait for it no longer. */
    boolean drain(Tenure leaving, Deadline deadline) throws InterruptedException;
  }

  /** Work that a handle does with the device. */
  @FunctionalInterface
  interface Operation {
    long apply(Tenure tenure) throws IOException;
  }

  Tenure(
      DeviceTable table,
      Publisher.Owner owner,
      DevicePath template,
      Device device,
      ScheduledThreadPoolExecutor timer) {
    this.table = table;
    this.owner = owner;
    this.template = template;
    this.device = device;
    identity = device instanceof BlockDevice disk ? disk.identity() : "";
    gate =
        new Gate(
            timer,
            owner.timeLimit(),
            () ->
                owner
                    .onFault()
                    .accept(
                        new TimeoutException(
                            "a call to "
                                + name()
                                + " did not return within "
                                + owner.timeLimit().toMillis()
                                + " ms")));
    if (device instanceof BlockDevice disk) {
      int blockSize = disk.blockSize();
      if (Integer.bitCount(blockSize) != 1 || blockSize < 0 || blockSize > OpenBlock.MAX_PIECE) {
        throw new IllegalArgumentException(
            template.text()
                + " has a block size of "
                + blockSize
                + ", not a power of two up to "
                + OpenBlock.MAX_PIECE);
      }
      kind = DevfsEntry.Kind.BLOCK;
      disk.onResize(this::resized);
      size = disk.size();
    } else if (device instanceof CharDevice stream) {
      kind = DevfsEntry.Kind.CHAR;
      stream.onReady(this::wake);
    } else {
      kind = DevfsEntry.Kind.TYPED;
    }
  }

  Publisher.Owner owner() {
    return owner;
  }

  DevicePath template() {
    return template;
  }

  DevfsEntry.Kind kind() {
    return kind;
  }

  String identity() {
    return identity;
  }

  /** A disk's size, as it last told. */
  long size() {
    return size;
  }

  private void resized(long bytes) {
    size = bytes;
    Entry shown = entry;
    if (shown != null && !hasEnded()) {
      shown.sawSize(bytes);
    }
  }

  Device device() {
    return device;
  }

  CharDevice stream() {
    RequestTrace trace = trace();
    return trace == null ? (CharDevice) device : Traced.stream((CharDevice) device, trace);
  }

  BlockDevice disk() {
    RequestTrace trace = trace();
    return trace == null ? (BlockDevice) device : Traced.disk((BlockDevice) device, trace);
  }

  /** Where to report requests; null unless somebody traces the node just now. */
  @Nullable RequestTrace trace() {
    RequestTrace trace = owner.trace();
    return trace != null && trace.isOn() ? trace : null;
  }

  /** Whole-block writes share it; a read-modify-write holds it alone. */
  ReadWriteLock writeOrder() {
    return writeOrder;
  }

  @Nullable Entry entry() {
    return entry;
  }

  void shownAs(Entry shown) {
    entry = shown;
  }

  boolean hasEnded() {
    return endedBecause.get() != null;
  }

  boolean wasRevoked() {
    return revoked;
  }

  boolean takesCalls() {
    return gate.isOpen();
  }

  Fate fate() {
    return fate;
  }

  Set<User> users() {
    return users;
  }

  /** What a client is told of an error: that the device is gone, if it is. */
  IOException explain(IOException error) {
    String reason = endedBecause.get();
    return reason == null ? error : gone(reason, error);
  }

  /** Fails the driver for what it threw, and returns what the client is told. */
  IOException blame(Throwable thrown) {
    owner.onFault().accept(thrown);
    return new IOException(name() + ": " + owner.driver() + " threw " + thrown, thrown);
  }

  private IOException gone(String reason, IOException cause) {
    return new DeviceGoneException(name() + " is gone: " + reason, cause);
  }

  /** Runs the operation, or returns empty if calls are not let in now. */
  OptionalLong tryRun(Operation operation) throws IOException {
    Gate.Call call = gate.enter();
    if (call == null) {
      return OptionalLong.empty();
    }
    try {
      return OptionalLong.of(operation.apply(this));
    } catch (IOException e) {
      throw call.wasCutShort() && !hasEnded()
          ? gone(owner.driver() + " did not answer in time", e)
          : explain(e);
    } catch (RuntimeException | LinkageError | AssertionError | StackOverflowError e) {
      throw blame(e);
    } finally {
      gate.leave(call);
    }
  }

  @Override
  public Optional<String> path() {
    return hasEnded() ? Optional.empty() : Optional.ofNullable(entry).map(Entry::path);
  }

  @Override
  public void bequeath(byte[] state) {
    Entry shown = entry;
    if (shown != null && !hasEnded()) {
      shown.bequest().set(state);
    }
  }

  @Override
  public Optional<byte[]> inherit() {
    return Optional.ofNullable(inheritance.getAndSet(null));
  }

  void succeed(Entry retired) {
    inheritance.set(retired.bequest().get());
  }

  @Override
  public void open() {
    gate.open();
    if (!opened.getAndSet(true)) {
      table.show(this);
    }
    wake();
  }

  @Override
  public void hold() {
    gate.hold();
  }

  @Override
  public boolean drain(Duration timeout) throws InterruptedException {
    Deadline deadline = Deadline.after(timeout);
    return gate.drain(deadline) && drainQueues(deadline);
  }

  @Override
  public void deviceStopped(boolean certainly) {
    fate = certainly ? Fate.STOPPED : Fate.IN_DOUBT;
    revoked = true;
    try {
      // A queue that is missed here finds out with its client's next call.
      drainQueues(Deadline.after(LAST_LOOK));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private boolean drainQueues(Deadline deadline) throws InterruptedException {
    boolean all = true;
    for (User user : users) {
      all &= user.drain(this, deadline);
    }
    return all;
  }

  @Override
  public void retire(String reason) {
    end(reason, true);
  }

  @Override
  public void revoke(String reason) {
    end(reason, false);
    revoked = true;
  }

  @Override
  public void withdraw() {
    end(owner.driver() + " withdrew it", false);
  }

  private void end(String reason, boolean awaitSuccessor) {
    if (endedBecause.compareAndSet(null, reason)) {
      gate.shut();
      table.remove(this, reason, awaitSuccessor);
    }
  }

  private void wake() {
    Entry shown = entry;
    if (shown != null) {
      shown.changed();
    }
  }

  private String name() {
    Entry shown = entry;
    return shown == null ? template.text() : shown.path();
  }
}
