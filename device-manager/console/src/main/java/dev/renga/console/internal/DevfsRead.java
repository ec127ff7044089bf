package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.Output;
import dev.renga.console.Text;
import dev.renga.devfs.InputEvent;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.apache.felix.service.command.Descriptor;

/** {@code devfs:read}. */
final class DevfsRead extends RengaCommand {
  private static final long DEFAULT_LENGTH = 256;
  private static final String INPUT_DEVICES = "/dev/input/";
  private static final String CLOCKS = "/dev/rtc/";

  /** A clock never ends: each read gives a line of this length. */
  private static final long TIME_LENGTH = 31;

  DevfsRead(String name, Services services) {
    super(name, services);
  }

  @Descriptor("read a device, as a hex dump, as input events or as plain bytes")
  public void read(
      @Descriptor(
              """
          PATH [OFFSET [LENGTH]] [FLAG...]
                PATH               a devfs path, or any unambiguous end of it
                OFFSET             the same as --offset
                LENGTH             the same as --length
                --offset N         start here on a disk; N is decimal or 0x hex, and may end in K, M or G
                --length N         read N bytes; by default 256, but a disk's rest with --raw or --out
                --count N          read N events from a device under /dev/input
                --timeout SECONDS  stop when the device is silent this long; 10 for a character device
                --raw              print the bytes themselves
                --out FILE         put the bytes themselves in a file\
          """)
          Arguments arguments)
      throws IOException, InterruptedException {
    long offset = arguments.size(arguments.oneOf("--offset", "OFFSET")).orElse(0L);
    String path =
        OpenDevice.resolve(services, arguments.text("PATH"), services.devicePaths()::resolve);
    Optional<Long> length = length(arguments, path);
    Optional<Duration> timeout = arguments.seconds("--timeout");
    boolean exact = arguments.has(arguments.oneOf("--raw", "--out"));
    Output out = arguments.out();
    try (OpenDevice device = new OpenDevice(services, path, offset, timeout, out)) {
      boolean oneTime = path.startsWith(CLOCKS) && length.isEmpty();
      long usual = oneTime ? TIME_LENGTH : DEFAULT_LENGTH;
      long wanted = length.orElse(exact && device.isDisk() ? device.room() : usual);
      OpenDevice.Copied copied;
      if (arguments.has("--out")) {
        copied = WholeFile.write(arguments.file("--out"), file -> copyTo(device, wanted, file));
        out.note("read " + Text.count(copied.bytes(), "byte") + " into " + arguments.file("--out"));
      } else if (exact) {
        copied = device.copy(wanted, promptly(out::write, out));
      } else if (oneTime) {
        ByteArrayOutputStream time = new ByteArrayOutputStream();
        copied = device.copy(wanted, (bytes, count) -> time.write(bytes, 0, count));
        out.line(time.toString(StandardCharsets.US_ASCII).strip());
      } else if (path.startsWith(INPUT_DEVICES)) {
        out.note("waiting for events; Ctrl-C or " + device.patience() + " of silence ends it");
        copied = device.copy(wanted, promptly(new EventPrinter(out), out));
      } else {
        try (HexDump dump = new HexDump(out, offset)) {
          copied = device.copy(wanted, promptly(dump, out));
        }
      }
      if (copied.timedOut() && length.isPresent()) {
        int unit = arguments.has("--count") ? InputEvent.BYTES : 1;
        throw device.silence(copied.bytes() / unit, wanted / unit, unit == 1 ? "byte" : "event");
      }
    }
  }

  /** The number of bytes that the user asked for, in whichever way. */
  private static Optional<Long> length(Arguments arguments, String path) {
    String term = arguments.oneOf("--length", "LENGTH", "--count");
    Optional<Long> number = arguments.size(term);
    boolean events = path.startsWith(INPUT_DEVICES);
    if (term.equals("--count")) {
      if (!events) {
        throw arguments.error("--count is for devices under /dev/input; give --length");
      }
      return number.map(
          count -> Math.min(count, Long.MAX_VALUE / InputEvent.BYTES) * InputEvent.BYTES);
    }
    if (events && number.orElse(0L) % InputEvent.BYTES != 0) {
      throw arguments.error(path + " gives whole events of " + InputEvent.BYTES + " bytes");
    }
    return number;
  }

  /** Shows what has come before the next read, which may wait. */
  private static OpenDevice.Sink promptly(OpenDevice.Sink sink, Output out) {
    return (bytes, count) -> {
      sink.accept(bytes, count);
      out.flush();
    };
  }

  private static OpenDevice.Copied copyTo(OpenDevice device, long length, Path file)
      throws IOException, InterruptedException {
    try (OutputStream stream = Files.newOutputStream(file)) {
      return device.copy(length, (bytes, count) -> stream.write(bytes, 0, count));
    }
  }
}
