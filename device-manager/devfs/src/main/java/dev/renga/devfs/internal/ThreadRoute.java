package dev.renga.devfs.internal;

import dev.renga.devfs.BlockLane.Operation;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The route to a disk with no lanes: a few threads make the blocking calls. Those are held and
 * drained like any client's, so a change of driver needs nothing of this route.
 */
final class ThreadRoute implements Route {
  private static final int THREADS = 4;

  private final OpenBlock handle;
  private final WeakReference<Tenure> chosenFor;
  private final Request[] requests;
  private final QueueMemory memory;
  private final Listener listener;
  private final Runnable wake;
  private final ThreadPoolExecutor threads;
  private final Queue<Outcome> outcomes = new ConcurrentLinkedQueue<>();
  private int inFlight;

  private record Outcome(int slot, @Nullable IOException failure) {}

  ThreadRoute(
      OpenBlock handle,
      Tenure tenure,
      Request[] requests,
      QueueMemory memory,
      Listener listener,
      Runnable wake) {
    this.handle = handle;
    this.requests = requests;
    this.memory = memory;
    this.listener = listener;
    this.wake = wake;
    chosenFor = new WeakReference<>(tenure);
    threads =
        new ThreadPoolExecutor(
            THREADS,
            THREADS,
            1,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            task -> DeviceTable.newThread("renga-devfs-queue", task));
    threads.allowCoreThreadTimeOut(true);
  }

  /** The next driver may have lanes. */
  @Override
  public boolean isOpen() {
    Tenure tenure = chosenFor.get();
    return tenure != null && !tenure.hasEnded();
  }

  @Override
  public boolean isIdle() {
    return inFlight == 0;
  }

  @Override
  public boolean isZeroCopy() {
    return false;
  }

  @Override
  public void start(int slot) {
    Request request = requests[slot];
    request.part = request.length - request.done;
    inFlight++;
    threads.execute(() -> serve(slot, request));
  }

  @Override
  public void kick() {}

  @Override
  public void collect() {
    for (Outcome next = outcomes.poll(); next != null; next = outcomes.poll()) {
      inFlight--;
      listener.ended(next.slot, next.failure);
    }
  }

  @Override
  public void arm() {}

  @Override
  public int pollable() {
    return 0;
  }

  @Override
  public boolean holdsUp(Tenure leaving) {
    return false;
  }

  @Override
  public void close() {
    threads.shutdown();
  }

  private void serve(int slot, Request request) {
    IOException failure = null;
    try {
      call(slot, request.operation, request.offset + request.done, request);
    } catch (IOException e) {
      failure = e;
    } catch (RuntimeException | Error e) {
      failure = new IOException(handle.entry.path() + ": the request ended with " + e, e);
    } finally {
      outcomes.add(new Outcome(slot, failure));
      wake.run();
    }
  }

  private void call(int slot, Operation operation, long offset, Request request)
      throws IOException {
    switch (operation) {
      case READ -> {
        ByteBuffer into = data(slot, request);
        if (handle.read(into, offset) < request.part) {
          throw OpenBlock.pastTheEnd(handle.entry, "read", offset, request.part, handle.size());
        }
      }
      case WRITE -> handle.write(data(slot, request), offset);
      case FLUSH -> handle.flush();
      case DISCARD -> handle.discard(offset, request.part);
      default -> handle.writeZeroes(offset, request.part, operation == Operation.ZERO_OR_DISCARD);
    }
  }

  private ByteBuffer data(int slot, Request request) {
    return memory.view(slot).slice((int) request.done, (int) request.part);
  }
}
