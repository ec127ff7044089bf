package dev.renga.devfs.internal;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockFeature;
import dev.renga.devfs.BlockLane;
import dev.renga.devfs.BlockLane.Operation;
import dev.renga.spi.RequestTrace;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * The route through a driver's lane. Whatever the lane does wrong breaks the route, and the
 * requests in flight then stay in flight until the device has been stopped.
 */
final class LaneRoute implements Route {
  /** How many time limits the teardown of a failed driver may take before it is given up on. */
  private static final int TEARDOWN_LIMITS = 3;

  private final Stack stack;
  private final Tenure bottom;
  private final BlockDevice disk;
  private final BlockLane ownLane;
  private final Request[] requests;
  private final Listener listener;
  private final int bufferSize;

  /** The client's buffers, and those that the device uses: the same, unless the bus has changed. */
  private final QueueMemory memory;

  private final QueueMemory reachable;
  private final boolean copies;

  /** The driver's own, or during a trace its stand-in. */
  private BlockLane lane;

  private boolean traced;
  private int inFlight;
  private @Nullable IOException broken;
  private Deadline stopExpected = Deadline.NEVER;

  LaneRoute(
      Stack stack,
      BlockLane lane,
      Request[] requests,
      QueueMemory memory,
      QueueMemory reachable,
      Listener listener) {
    this.stack = stack;
    this.lane = lane;
    ownLane = lane;
    this.requests = requests;
    this.memory = memory;
    this.reachable = reachable;
    this.listener = listener;
    bottom = stack.bottom();
    disk = (BlockDevice) bottom.device();
    copies = !memory.equals(reachable);
    bufferSize = memory.view(0).capacity();
  }

  private void followTrace() {
    RequestTrace trace = bottom.trace();
    if ((trace != null) != traced) {
      traced = !traced;
      lane = trace == null ? ownLane : Traced.lane(ownLane, requests.length, trace);
    }
  }

  @Override
  public boolean isOpen() {
    return broken == null && stack.isOpen();
  }

  @Override
  public boolean isIdle() {
    return inFlight == 0;
  }

  @Override
  public boolean isZeroCopy() {
    return !copies;
  }

  @Override
  public int pollable() {
    return broken == null ? inFlight : 0;
  }

  @Override
  public boolean holdsUp(Tenure leaving) {
    return inFlight > 0 && broken == null && stack.contains(leaving);
  }

  @Override
  public void start(int slot) {
    followTrace();
    Request request = requests[slot];
    try {
      IOException refusal = stack.refusal(request);
      if (refusal != null) {
        listener.ended(slot, refusal);
      } else if (request.operation == Operation.DISCARD && !disk.supports(BlockFeature.DISCARD)) {
        request.part = request.length - request.done;
        listener.ended(slot, null);
      } else {
        startPart(slot, request);
      }
    } catch (IOException | RuntimeException | LinkageError | AssertionError e) {
      giveUp(e);
      if (!request.inFlight) {
        listener.ended(slot, broken);
      }
    }
  }

  private void startPart(int slot, Request request) throws IOException {
    Operation operation = request.operation;
    long length = request.length - request.done;
    int from = 0;
    if (operation == Operation.READ || operation == Operation.WRITE) {
      from = (int) request.done;
    } else if (operation == Operation.DISCARD) {
      length = Math.min(length, OpenBlock.MAX_DISCARD);
    } else if (disk.supports(BlockFeature.WRITE_ZEROES)) {
      length = Math.min(length, OpenBlock.MAX_ZEROES);
    } else if (operation != Operation.FLUSH) {
      operation = Operation.WRITE;
      length = Math.min(length, bufferSize);
      memory.zero(slot, (int) length);
    }
    if (copies && operation == Operation.WRITE) {
      reachable.copyFrom(memory, slot, from, (int) length);
    }
    long offset = operation == Operation.FLUSH ? 0 : stack.offset() + request.offset + request.done;
    request.inFlight = true;
    inFlight++;
    long taken = lane.start(slot, operation, offset, length, reachable.address(slot) + from);
    if (taken != length && (taken <= 0 || taken > length || !stack.isAligned(taken))) {
      throw new IllegalStateException("its lane took " + taken + " bytes of " + length);
    }
    request.part = taken;
  }

  @Override
  public void kick() {
    try {
      if (broken == null) {
        lane.kick();
      }
    } catch (IOException | RuntimeException | LinkageError | AssertionError e) {
      giveUp(e);
    }
  }

  @Override
  public void arm() {
    try {
      if (broken == null && inFlight > 0) {
        lane.arm();
      }
    } catch (IOException | RuntimeException | LinkageError | AssertionError e) {
      giveUp(e);
    }
  }

  @Override
  public void collect() {
    if (broken == null && bottom.wasRevoked()) {
      giveUp(new IOException("the request was cut short"));
    }
    try {
      while (inFlight > 0 && broken == null) {
        int slot = lane.reap();
        if (slot == BlockLane.NONE) {
          return;
        }
        finish(slot, lane.failure());
      }
    } catch (IOException | RuntimeException | LinkageError | AssertionError e) {
      giveUp(e);
    }
    if (broken != null && (bottom.fate() != Tenure.Fate.RUNNING || stopExpected.hasPassed())) {
      failInFlight(bottom.explain(broken));
    }
  }

  @Override
  public void close() {
    try {
      if (broken == null && !bottom.wasRevoked()) {
        lane.close();
      }
    } catch (RuntimeException | LinkageError | AssertionError e) {
      giveUp(e);
    }
    if (copies) {
      reachable.free();
    }
    stack.leave();
  }

  private void finish(int slot, @Nullable IOException failure) {
    Request request = requests[slot];
    if (!request.inFlight) {
      throw new IllegalStateException(
          "its lane finished slot " + slot + ", which is not in flight");
    }
    if (copies && failure == null && request.operation == Operation.READ) {
      memory.copyFrom(reachable, slot, (int) request.done, (int) request.part);
    }
    end(slot, failure);
  }

  private void failInFlight(IOException failure) {
    for (int slot = 0; slot < requests.length; slot++) {
      if (requests[slot].inFlight) {
        if (bottom.fate() != Tenure.Fate.STOPPED) {
          reachable.doubt();
        }
        end(slot, failure);
      }
    }
  }

  private void end(int slot, @Nullable IOException failure) {
    requests[slot].inFlight = false;
    inFlight--;
    listener.ended(slot, failure);
  }

  private void giveUp(Throwable cause) {
    if (broken == null) {
      broken = cause instanceof IOException failure ? failure : bottom.blame(cause);
      stopExpected = Deadline.after(bottom.owner().timeLimit().multipliedBy(TEARDOWN_LIMITS));
      if (cause instanceof IOException && !bottom.hasEnded()) {
        bottom.owner().onFault().accept(cause);
      }
    }
  }
}
