package dev.renga.devfs.internal;

import dev.renga.devfs.BlockLane;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.hardware.DmaSpace;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Takes a queue's requests from waiting, over whichever route there is, to finished. It does the
 * work on the thread that calls it, and has no thread of its own. Not thread-safe.
 */
final class Dispatcher implements Route.Listener {
  private final OpenBlock handle;
  private final Tenure.User user;
  private final Runnable wake;
  private final int bufferSize;
  private final Request[] requests;
  private final SlotLine waiting;
  private final SlotLine finished;
  private final Set<Entry> watched = new HashSet<>();
  private @Nullable QueueMemory memory;
  private @Nullable Route route;
  private long partsEnded;
  private boolean closing;

  /** {@code wake} runs, on any thread, when {@link #advance} may have something to do. */
  Dispatcher(OpenBlock handle, int depth, int bufferSize, Tenure.User user, Runnable wake) {
    this.handle = handle;
    this.bufferSize = bufferSize;
    this.user = user;
    this.wake = wake;
    requests = new Request[depth];
    Arrays.setAll(requests, slot -> new Request());
    waiting = new SlotLine(depth);
    finished = new SlotLine(depth);
  }

  Request[] requests() {
    return requests;
  }

  /** The buffers. The first route chooses where they lie, so there are none before it. */
  @Nullable QueueMemory memory() {
    return memory;
  }

  @Nullable Route route() {
    return route;
  }

  void add(int slot) {
    waiting.add(slot);
  }

  /** Moves finished slots to the array, and counts them. */
  int take(int[] slots) {
    int count = 0;
    while (count < slots.length && !finished.isEmpty()) {
      int slot = finished.remove();
      requests[slot].busy = false;
      slots[count++] = slot;
    }
    return count;
  }

  /** How many requests a client would now be polling for: none, if it has some to take. */
  int awaited() {
    return route == null || !finished.isEmpty() ? 0 : route.pollable();
  }

  /** Throws if the disk is gone and nothing is left to reap. */
  void checkPresent() throws DeviceGoneException {
    if (route == null && waiting.isEmpty() && finished.isEmpty()) {
      handle.entry.tenure();
    }
  }

  /** Notes what has ended, and starts what can start. */
  void advance() {
    collect();
    dispatch();
  }

  /** Makes sure that a request has finished, or else that the next to end runs {@code wake}. */
  void arm() {
    long before = -1;
    while (route != null && finished.isEmpty() && partsEnded != before) {
      before = partsEnded;
      route.arm();
      advance();
    }
  }

  /** Notes what has ended, and lets go of a route that has had its day. */
  void collect() {
    if (route != null) {
      route.collect();
    }
    if (route != null && route.isIdle() && (closing || !route.isOpen())) {
      route.close();
      route = null;
    }
  }

  /** Starts the waiting requests, unless the driver is being replaced or suspended. */
  void dispatch() {
    if (waiting.isEmpty() || closing) {
      return;
    }
    if (route != null && !route.isOpen()) {
      collect();
    }
    try {
      connect();
    } catch (IOException e) {
      while (!waiting.isEmpty()) {
        ended(waiting.remove(), e);
      }
    }
    Route open = route;
    if (open != null) {
      while (!waiting.isEmpty() && open.isOpen()) {
        open.start(waiting.remove());
      }
      open.kick();
    }
  }

  @Override
  public void ended(int slot, @Nullable IOException failure) {
    partsEnded++;
    Request request = requests[slot];
    if (failure == null && request.advance()) {
      waiting.add(slot);
    } else {
      request.failure = failure;
      finished.add(slot);
    }
  }

  /** Starts nothing more. Frees the buffers, and says so, if nothing is in flight. */
  boolean close() {
    closing = true;
    collect();
    if (route != null) {
      return false;
    }
    watched.forEach(entry -> entry.watchers().remove(wake));
    if (memory != null) {
      memory.free();
    }
    return true;
  }

  /** Finds a route, if there is none and every driver on the way takes calls. */
  void connect() throws IOException {
    if (route != null) {
      return;
    }
    if (memory != null && memory.isInDoubt()) {
      throw new DeviceGoneException(
          handle.entry.path()
              + " is gone: it could not be stopped, and may write to these buffers");
    }
    Stack stack = Stack.enter(handle.entry, user, this::watch);
    if (stack == null) {
      return;
    }
    try {
      boolean asked = stack.bottom().tryRun(tenure -> openLane(stack)).isPresent();
      if (asked && route == null) {
        if (memory == null) {
          memory = QueueMemory.plain(requests.length, bufferSize);
        }
        route = new ThreadRoute(handle, stack.top(), requests, memory, this, wake);
      }
    } finally {
      if (!(route instanceof LaneRoute)) {
        stack.leave();
      }
    }
  }

  private long openLane(Stack stack) throws IOException {
    BlockLane lane =
        stack.isAligned(stack.offset())
            ? stack.bottom().disk().openLane(requests.length, wake).orElse(null)
            : null;
    if (lane == null) {
      return 0;
    }
    DmaSpace space = lane.dma();
    QueueMemory reachable =
        memory != null && memory.liesIn(space)
            ? memory
            : QueueMemory.in(space, requests.length, bufferSize);
    if (reachable == null) {
      lane.close();
      return 0;
    }
    if (memory == null) {
      memory = reachable;
    }
    route = new LaneRoute(stack, lane, requests, memory, reachable, this);
    return 0;
  }

  private void watch(Entry entry) {
    if (watched.add(entry)) {
      entry.watchers().add(wake);
    }
  }
}
