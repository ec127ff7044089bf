package dev.renga.console.internal;

import static java.util.Objects.requireNonNullElse;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.Output;
import dev.renga.console.Text;
import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.CharHandle;
import dev.renga.devfs.Devfs;
import dev.renga.devfs.DevfsEntry;
import dev.renga.manager.DeviceManager;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.UnaryOperator;

/** A device of either kind, open for one command. */
final class OpenDevice implements AutoCloseable {
  /** The most that one read or write moves. */
  private static final int CHUNK_BYTES = 1 << 20;

  /** How long a character device may stay silent, unless the user says otherwise. */
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  /** Takes bytes as they are read, from the start of the array. */
  interface Sink {
    void accept(byte[] bytes, int length) throws IOException;
  }

  /**
   * How a copy ended.
   *
   * @param timedOut whether the device fell silent before the length or its end was reached
   */
  record Copied(long bytes, boolean timedOut) {}

  private final DeviceManager manager;
  private final String path;
  private final Optional<Duration> timeout;
  private final ByteChannel channel;
  private final long room;

  /**
   * Opens a device, and moves to the offset.
   *
   * @param path the full path
   * @param timeout the longest wait for the device. Without one, a suspended device is waited for
   */
  OpenDevice(Services services, String path, long offset, Optional<Duration> timeout, Output out)
      throws IOException, InterruptedException {
    this.manager = services.manager();
    this.path = path;
    this.timeout = timeout;
    Devfs devfs = services.devfs();
    DevfsEntry entry = devfs.find(path).orElseThrow(() -> services.devicePaths().unknown(path));
    if (manager.isSuspended() && entry.node().isPresent()) {
      out.note("the drivers are suspended, so this waits for power:resume; Ctrl-C gives up");
    }
    if (entry.kind() == DevfsEntry.Kind.BLOCK) {
      BlockHandle disk = inTime(() -> devfs.openBlock(path));
      channel = disk;
      room = seek(disk, offset);
    } else if (entry.kind() == DevfsEntry.Kind.TYPED) {
      String hint = path.startsWith("/dev/graphics/") ? "; devfs:screenshot saves a screen" : "";
      throw new CommandException(path + " is neither a stream of bytes nor a disk" + hint);
    } else if (offset == 0) {
      channel = devfs.openChar(path);
      room = Long.MAX_VALUE;
    } else {
      throw new CommandException(path + " is a character device, which has no offsets");
    }
  }

  private long seek(BlockHandle disk, long offset) throws IOException, InterruptedException {
    try {
      long size = inTime(disk::size);
      if (offset > size) {
        throw new CommandException(
            "offset " + offset + " is past the end of " + path + ", which has " + size + " bytes");
      }
      disk.position(offset);
      return size - offset;
    } catch (IOException | InterruptedException | RuntimeException e) {
      disk.close();
      throw e;
    }
  }

  /** A path's entry if there is one, or else the one that the user can mean. */
  static String resolve(Services services, String typed, UnaryOperator<String> guess) {
    return services.devfs().find(typed).map(DevfsEntry::path).orElseGet(() -> guess.apply(typed));
  }

  boolean isDisk() {
    return channel instanceof BlockHandle;
  }

  /** The bytes between the offset and the end of a disk; no limit on a character device. */
  long room() {
    return room;
  }

  /** How long a character device may stay silent, for people to read. */
  String patience() {
    return Arguments.format(timeout.orElse(PATIENCE));
  }

  /** Reads up to a length, or to the end, or until a character device falls silent. */
  Copied copy(long length, Sink sink) throws IOException, InterruptedException {
    ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(length, CHUNK_BYTES));
    long done = 0;
    while (done < length) {
      checkInterrupt();
      int count = read(buffer.clear().limit((int) Math.min(buffer.capacity(), length - done)));
      if (count <= 0) {
        return new Copied(done, count == 0);
      }
      sink.accept(buffer.array(), count);
      done += count;
    }
    return new Copied(done, false);
  }

  private int read(ByteBuffer buffer) throws IOException, InterruptedException {
    if (!(channel instanceof CharHandle stream)) {
      return inTime(() -> channel.read(buffer));
    }
    int count;
    do {
      count = stream.read(buffer, timeout.orElse(PATIENCE));
    } while (count == 0 && timeout.isEmpty() && manager.isSuspended());
    return count;
  }

  private interface DiskCall<T> {
    T call() throws IOException;
  }

  /** A disk's calls take no time-out, so one that must keep to one runs where it can be ended. */
  private <T> T inTime(DiskCall<T> call) throws IOException, InterruptedException {
    if (timeout.isEmpty()) {
      return call.call();
    }
    FutureTask<T> task = new FutureTask<>(call::call);
    new Thread(task, "renga-console " + path).start();
    try {
      return task.get(timeout.get().toNanos(), TimeUnit.NANOSECONDS);
    } catch (ExecutionException e) {
      throw new CommandException(CommandException.describe(requireNonNullElse(e.getCause(), e)), e);
    } catch (TimeoutException e) {
      throw new CommandException(path + " gave nothing for " + patience(), e);
    } finally {
      task.cancel(true);
    }
  }

  /** The failure for a copy that fell silent short of what was asked for. */
  CommandException silence(long got, long wanted, String unit) {
    return new CommandException(
        path
            + " gave "
            + got
            + " of "
            + Text.count(wanted, unit)
            + ", then nothing for "
            + patience());
  }

  /** Writes all of a stream, flushes a disk, and returns the number of bytes. */
  long write(InputStream from) throws IOException, InterruptedException {
    long done = 0;
    byte[] chunk = from.readNBytes(CHUNK_BYTES);
    while (chunk.length > 0) {
      checkInterrupt();
      done += channel.write(ByteBuffer.wrap(chunk));
      chunk = from.readNBytes(CHUNK_BYTES);
    }
    if (channel instanceof BlockHandle disk) {
      disk.flush();
    }
    return done;
  }

  private static void checkInterrupt() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
