package dev.renga.machine.sim.internal;

import static dev.renga.machine.sim.internal.DriverMistake.unless;

import dev.renga.machine.Fault;
import dev.renga.machine.SimDevice;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A virtio device in its slot: registers, a thread that serves its queues, and its faults.
 *
 * <p>The monitor guards the state, and is never held during I/O. {@link #dma} is held whenever the
 * device works on memory, so taking it first makes a reset wait for the request in hand.
 */
final class VirtioDevice implements SimDevice {
  private static final long RESIZE_SECONDS = 30;

  private final String name;
  private final int slot;
  private final Model model;
  private final Plic plic;
  private final Handshake handshake;
  private final MmioRegisters registers;
  private final Worker worker;
  private final ReentrantLock dma = new ReentrantLock(true);
  private final Set<Fault> faults = EnumSet.noneOf(Fault.class);
  private @Nullable String mistake;
  private long resets;
  private long requests;
  private long interrupts;

  VirtioDevice(String name, int slot, Model model, Ram ram, Plic plic, boolean legacy) {
    this.name = name;
    this.slot = slot;
    this.model = model;
    this.plic = plic;
    handshake = new Handshake(model.features(), legacy);
    registers = new MmioRegisters(model, handshake, ram, legacy);
    worker = new Worker(name, this::serveQueues);
  }

  synchronized long read(int offset, int width) {
    if (faults.contains(Fault.VANISH)) {
      return -1;
    }
    try {
      MmioRegisters.checkAccess(offset, width);
      return registers.read(offset, width);
    } catch (DriverMistake e) {
      giveUp(e);
      return 0;
    }
  }

  void write(int offset, int width, int value) {
    if (offset == MmioRegisters.QUEUE_NOTIFY || offset == MmioRegisters.INTERRUPT_ACK) {
      apply(offset, width, value);
      return;
    }
    dma.lock();
    try {
      apply(offset, width, value);
    } finally {
      dma.unlock();
    }
  }

  private synchronized void apply(int offset, int width, int value) {
    if (faults.contains(Fault.VANISH)) {
      return;
    }
    try {
      MmioRegisters.checkAccess(offset, width);
      if (offset == MmioRegisters.QUEUE_NOTIFY) {
        notified(value);
      } else if (offset != MmioRegisters.STATUS) {
        registers.write(offset, width, value);
      } else if (value != 0) {
        handshake.advance(value, faults.contains(Fault.REFUSE_FEATURES));
      } else {
        resets++;
        reset();
      }
      driveLine();
    } catch (DriverMistake e) {
      giveUp(e);
    }
  }

  private void notified(int queue) throws DriverMistake {
    unless(registers.ring(queue) != null, "a queue was notified that is not ready");
    unless(handshake.isLive() || handshake.isDriverOk(), "a queue was notified before DRIVER_OK");
    if (model.wants(queue)) {
      worker.wake();
    }
  }

  /** Lets something happen at the device, such as a key press, if a driver is there to hear it. */
  synchronized void stimulate(Runnable event) {
    if (handshake.isLive()) {
      event.run();
      worker.wake();
    }
  }

  private void serveQueues() {
    boolean served;
    do {
      served = false;
      for (int queue = 0; queue < model.queues(); queue++) {
        dma.lock();
        try {
          served |= serve(queue);
        } catch (DriverMistake e) {
          giveUp(e);
        } finally {
          dma.unlock();
        }
      }
    } while (served);
  }

  /** Serves the next request, or when reordering all that wait, and says whether there was any. */
  private boolean serve(int queue) throws DriverMistake {
    Ring ring;
    boolean reorder;
    long features;
    synchronized (this) {
      ring = handshake.isLive() && !faults.contains(Fault.STALL) ? registers.ring(queue) : null;
      reorder = faults.contains(Fault.REORDER) && model.mayReorder();
      features = handshake.accepted();
    }
    if (ring == null || !model.wants(queue) || !ring.hasRequest()) {
      return false;
    }
    Deque<Chain> newestFirst = new ArrayDeque<>(1);
    do {
      newestFirst.push(ring.take());
    } while (reorder && ring.hasRequest());
    for (Chain request : newestFirst) {
      long room = request.out().remaining();
      model.serve(queue, request, features);
      complete(ring, request.head(), room - request.out().remaining(), room);
    }
    return true;
  }

  private synchronized void complete(Ring ring, int head, long written, long room) {
    requests++;
    int id = faults.contains(Fault.FALSE_ID) ? head + ring.size() : head;
    long length = faults.contains(Fault.FALSE_LENGTH) ? room + Board.RAM_SIZE : written;
    if (ring.complete(id, (int) length)) {
      interrupts++;
      registers.interrupt(MmioRegisters.USED_BUFFER);
      driveLine();
    }
  }

  /** Stops serving, and tells the driver if it has got far enough to listen (2.1.2). */
  private synchronized void giveUp(DriverMistake cause) {
    if (handshake.needsReset()) {
      return;
    }
    mistake = cause.getMessage();
    System.getLogger(VirtioDevice.class.getName())
        .log(Level.INFO, name + " needs a reset after its driver's mistake: " + mistake);
    handshake.demandReset();
    if (handshake.isDriverOk()) {
      registers.interrupt(MmioRegisters.CONFIG_CHANGE);
      driveLine();
    }
  }

  private void reset() {
    handshake.reset();
    registers.reset();
    model.reset();
  }

  private void driveLine() {
    boolean level = registers.isInterrupting() || faults.contains(Fault.STUCK_INTERRUPT);
    plic.set(Board.slotSource(slot), level);
  }

  /** Stops the device for good. It touches neither memory nor its image after this. */
  void powerOff() {
    dma.lock();
    try {
      synchronized (this) {
        reset();
      }
    } finally {
      dma.unlock();
    }
    worker.stop();
  }

  @Override
  public void inject(Fault fault) {
    dma.lock();
    try {
      synchronized (this) {
        if (faults.add(fault) && fault == Fault.VANISH) {
          reset();
          plic.set(Board.slotSource(slot), true);
        }
        driveLine();
      }
    } finally {
      dma.unlock();
    }
  }

  @Override
  public synchronized void clear(Fault fault) {
    if (faults.remove(fault) && fault == Fault.STALL) {
      worker.wake();
    }
    driveLine();
  }

  @Override
  public void resize(long bytes) throws IOException {
    if (!(model instanceof BlockModel disk)) {
      throw new IllegalArgumentException(name + " is no disk");
    }
    // Not on the caller's thread, whose interrupt would close the image.
    FutureTask<Long> task = new FutureTask<>(() -> resize(disk, bytes));
    Worker helper = new Worker(name, task);
    helper.wake();
    try {
      task.get(RESIZE_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while resizing " + name);
    } catch (ExecutionException | TimeoutException e) {
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw new IOException("cannot resize " + name + ": " + cause.getMessage(), cause);
    } finally {
      helper.stop();
    }
  }

  private long resize(BlockModel disk, long bytes) throws IOException {
    dma.lock();
    try {
      disk.grow(bytes);
      synchronized (this) {
        disk.setCapacity(bytes);
        registers.nextGeneration();
        if (handshake.isDriverOk()) {
          registers.interrupt(MmioRegisters.CONFIG_CHANGE);
          driveLine();
        }
      }
      return bytes;
    } finally {
      dma.unlock();
    }
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public String nodeName() {
    return Board.slotName(slot);
  }

  @Override
  public synchronized Set<Fault> faults() {
    return Collections.unmodifiableSet(EnumSet.copyOf(faults));
  }

  @Override
  public synchronized int status() {
    return handshake.status();
  }

  @Override
  public synchronized long features() {
    return handshake.accepted();
  }

  @Override
  public synchronized Optional<String> mistake() {
    return Optional.ofNullable(mistake);
  }

  @Override
  public synchronized long resets() {
    return resets;
  }

  @Override
  public synchronized long requests() {
    return requests;
  }

  @Override
  public synchronized int pendingRequests() {
    int pending = 0;
    for (int queue = 0; queue < model.queues(); queue++) {
      Ring ring = registers.ring(queue);
      pending += ring == null ? 0 : ring.pending();
    }
    return pending;
  }

  @Override
  public long flushes() {
    return model.flushes();
  }

  @Override
  public synchronized long interrupts() {
    return interrupts;
  }
}
