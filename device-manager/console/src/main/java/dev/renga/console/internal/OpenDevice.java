package dev.renga.console.internal;

import dev.renga.console.internal.shell.Arguments;
import dev.renga.console.internal.shell.CommandException;
import dev.renga.console.internal.shell.Output;
import dev.renga.console.internal.shell.Text;
import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.CharHandle;
import dev.renga.devfs.Devfs;
import dev.renga.devfs.DevfsEntry;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.time.Duration;
import java.util.function.UnaryOperator;

/** A device of either kind, open for one command. */
final class OpenDevice implements AutoCloseable {
  /** The most that one read or write moves. */
  static final int CHUNK_BYTES = 1 << 20;

  /** How long a character device may stay silent, unless the user says otherwise. */
  static final Duration PATIENCE = Duration.ofSeconds(10);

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

  private final String path;
  private final ByteChannel channel;

  private OpenDevice(String path, ByteChannel channel) {
    this.path = path;
    this.channel = channel;
  }

  /** Opens the device at a full path, and moves to the offset. */
  static OpenDevice open(Services services, String path, long offset, Output out)
      throws IOException {
    Devfs devfs = services.devfs();
    DevfsEntry entry = devfs.find(path).orElseThrow(() -> services.devicePaths().unknown(path));
    if (services.manager().isSuspended() && entry.node().isPresent()) {
      out.note("the drivers are suspended, so this waits for power:resume; Ctrl-C gives up");
    }
    if (entry.kind() != DevfsEntry.Kind.BLOCK) {
      if (offset != 0) {
        throw new CommandException(path + " is a character device, which has no offsets");
      }
      return new OpenDevice(path, devfs.openChar(path));
    }
    BlockHandle disk = devfs.openBlock(path);
    try {
      if (offset > disk.size()) {
        throw new CommandException(
            "offset "
                + offset
                + " is past the end of "
                + path
                + ", which has "
                + disk.size()
                + " bytes");
      }
      disk.position(offset);
      return new OpenDevice(path, disk);
    } catch (IOException | RuntimeException e) {
      disk.close();
      throw e;
    }
  }

  /** A path's entry if there is one, or else the one that the user can mean. */
  static String resolve(Services services, String typed, UnaryOperator<String> guess) {
    return services.devfs().find(typed).map(DevfsEntry::path).orElseGet(() -> guess.apply(typed));
  }

  String path() {
    return path;
  }

  boolean isDisk() {
    return channel instanceof BlockHandle;
  }

  /** The bytes between here and the end of a disk; no limit on a character device. */
  long room() throws IOException {
    return channel instanceof BlockHandle disk ? disk.size() - disk.position() : Long.MAX_VALUE;
  }

  /** Reads up to a length, or to the end, or until a character device is silent for that long. */
  Copied copy(long length, Duration silence, Sink sink) throws IOException, InterruptedException {
    ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(length, CHUNK_BYTES));
    long done = 0;
    while (done < length) {
      checkInterrupt();
      buffer.clear().limit((int) Math.min(buffer.capacity(), length - done));
      int count =
          channel instanceof CharHandle stream
              ? stream.read(buffer, silence)
              : channel.read(buffer);
      if (count <= 0) {
        return new Copied(done, count == 0);
      }
      sink.accept(buffer.array(), count);
      done += count;
    }
    return new Copied(done, false);
  }

  /** The failure for a copy that fell silent short of what was asked for. */
  CommandException silence(Duration time, long got, long wanted, String unit) {
    return new CommandException(
        path
            + " gave "
            + got
            + " of "
            + Text.count(wanted, unit)
            + ", then nothing for "
            + Arguments.format(time));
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
