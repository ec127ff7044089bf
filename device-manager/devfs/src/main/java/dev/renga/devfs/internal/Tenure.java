package dev.renga.devfs.internal;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.CharDevice;
import dev.renga.devfs.DevfsEntry;
import dev.renga.devfs.Device;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.spi.Publisher;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;

/** One driver's time at an entry: its device, and whether calls may reach it. */
final class Tenure implements Publisher.Binding {
  private final DeviceTable table;
  private final Publisher.Owner owner;
  private final DevicePath template;
  private final Device device;
  private final DevfsEntry.Kind kind;
  private final long firstSize;
  private final Gate gate;
  private final ReadWriteLock writeOrder = new ReentrantReadWriteLock();
  private final AtomicBoolean opened = new AtomicBoolean();
  private final AtomicReference<@Nullable String> endedBecause = new AtomicReference<>();
  private final AtomicReference<byte @Nullable []> inheritance = new AtomicReference<>();
  private volatile @Nullable Entry entry;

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
      firstSize = disk.size();
    } else if (device instanceof CharDevice stream) {
      kind = DevfsEntry.Kind.CHAR;
      firstSize = 0;
      stream.onReady(this::wake);
    } else {
      kind = DevfsEntry.Kind.TYPED;
      firstSize = 0;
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

  long firstSize() {
    return firstSize;
  }

  Device device() {
    return device;
  }

  CharDevice stream() {
    return (CharDevice) device;
  }

  BlockDevice disk() {
    return (BlockDevice) device;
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

  /** Runs the operation, or returns empty if calls are not let in now. */
  OptionalLong tryRun(Operation operation) throws IOException {
    Gate.Call call = gate.enter();
    if (call == null) {
      return OptionalLong.empty();
    }
    try {
      return OptionalLong.of(operation.apply(this));
    } catch (IOException e) {
      String reason =
          call.wasCutShort() && !hasEnded()
              ? owner.driver() + " did not answer in time"
              : endedBecause.get();
      throw reason == null ? e : new DeviceGoneException(name() + " is gone: " + reason, e);
    } catch (RuntimeException | LinkageError | AssertionError | StackOverflowError e) {
      owner.onFault().accept(e);
      throw new IOException(name() + ": " + owner.driver() + " threw " + e, e);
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
    return gate.drain(Deadline.after(timeout));
  }

  @Override
  public void retire(String reason) {
    end(reason, true);
  }

  @Override
  public void revoke(String reason) {
    end(reason, false);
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
