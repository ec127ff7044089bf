package dev.renga.devfs.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockLane;
import dev.renga.devfs.CharDevice;
import dev.renga.hardware.DmaSpace;
import dev.renga.spi.RequestTrace;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Stand-ins that report each request. Devfs calls them in the device's place only during a trace.
 */
final class Traced {
  private Traced() {}

  /** A call into the driver. */
  interface Call {
    @Nullable Object run() throws IOException;
  }

  /** Reports a call and its outcome. */
  static @Nullable Object call(RequestTrace trace, String what, Call call) throws IOException {
    long id = trace.request(what);
    try {
      Object result = call.run();
      trace.done(id, false, result instanceof Number ? "= " + result : "ok");
      return result;
    } catch (IOException | RuntimeException e) {
      trace.done(id, true, describe(e));
      throw e;
    }
  }

  private static String describe(Exception error) {
    return Objects.requireNonNullElse(error.getMessage(), error.toString());
  }

  private static String range(String operation, long offset, long length) {
    return operation + " " + length + " bytes at 0x" + Long.toHexString(offset);
  }

  static CharDevice stream(CharDevice device, RequestTrace trace) {
    return new CharDevice() {
      @Override
      public int read(ByteBuffer into) throws IOException {
        return count("read up to " + into.remaining() + " bytes", () -> device.read(into));
      }

      @Override
      public int write(ByteBuffer from) throws IOException {
        return count("write " + from.remaining() + " bytes", () -> device.write(from));
      }

      private int count(String what, Call call) throws IOException {
        return (Integer) requireNonNull(call(trace, what, call));
      }
    };
  }

  static BlockDevice disk(BlockDevice device, RequestTrace trace) {
    InvocationHandler handler =
        (self, method, arguments) -> {
          Object[] given = arguments == null ? new Object[0] : arguments;
          Call call = () -> OpenTyped.invoke(method, device, given);
          return switch (method.getName()) {
            case "flush" -> call(trace, "flush", call);
            case "read", "write" ->
                call(
                    trace,
                    range(method.getName(), (Long) given[0], ((ByteBuffer) given[1]).remaining()),
                    call);
            case "discard" -> call(trace, range("discard", (Long) given[0], (Long) given[1]), call);
            case "writeZeroes" ->
                call(trace, range("zero", (Long) given[0], (Long) given[1]), call);
            default -> call.run();
          };
        };
    return (BlockDevice)
        Proxy.newProxyInstance(
            BlockDevice.class.getClassLoader(), new Class<?>[] {BlockDevice.class}, handler);
  }

  static BlockLane lane(BlockLane lane, int depth, RequestTrace trace) {
    return new Lane(lane, trace, new long[depth]);
  }

  private static final class Lane implements BlockLane {
    private final BlockLane lane;
    private final RequestTrace trace;

    /** By slot; 0 for a request that began before the trace. */
    private final long[] ids;

    Lane(BlockLane lane, RequestTrace trace, long[] ids) {
      this.lane = lane;
      this.trace = trace;
      this.ids = ids;
    }

    @Override
    public long start(int slot, Operation operation, long offset, long length, long address)
        throws IOException {
      String name = operation.name().toLowerCase(Locale.ROOT).replace('_', ' ');
      String what = operation == Operation.FLUSH ? name : range(name, offset, length);
      ids[slot] = trace.request(what + ", queued in slot " + slot);
      return lane.start(slot, operation, offset, length, address);
    }

    @Override
    public int reap() throws IOException {
      int slot = lane.reap();
      if (slot >= 0 && slot < ids.length && ids[slot] != 0) {
        IOException failure = lane.failure();
        trace.done(ids[slot], failure != null, failure == null ? "ok" : describe(failure));
      }
      return slot;
    }

    @Override
    public DmaSpace dma() {
      return lane.dma();
    }

    @Override
    public void kick() throws IOException {
      lane.kick();
    }

    @Override
    public @Nullable IOException failure() {
      return lane.failure();
    }

    @Override
    public void arm() throws IOException {
      lane.arm();
    }

    @Override
    public void close() {
      lane.close();
    }
  }
}
