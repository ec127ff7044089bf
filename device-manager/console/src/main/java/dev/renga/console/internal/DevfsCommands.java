package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.Json;
import dev.renga.console.Table;
import dev.renga.console.Text;
import dev.renga.devfs.DevfsEntry;
import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.apache.felix.service.command.Descriptor;

/** The {@code devfs:} commands that need no file of their own. */
final class DevfsCommands {
  private DevfsCommands() {}

  static final class Ls extends RengaCommand {
    Ls(String name, Services services) {
      super(name, services);
    }

    @Descriptor("list the devices, with the driver and the node behind each")
    public void ls(
        @Descriptor(
                """
            [PREFIX] [--json]
                  PREFIX  list only the paths that start so, such as /dev/disk or disk
                  --json  print JSON\
            """)
            Arguments arguments) {
      List<DevfsEntry> entries = beneath(arguments.find("PREFIX").orElse(""));
      if (arguments.wantsJson()) {
        arguments.out().json(entries.stream().map(Shapes::device));
        return;
      }
      Table table = new Table().row("PATH", "KIND", "SIZE", "DRIVER", "NODE");
      for (DevfsEntry entry : entries) {
        table.row(
            entry.path(),
            Words.of(entry.kind()),
            entry.size().isPresent() ? Words.bytes(entry.size().getAsLong()) : "-",
            entry.publisher(),
            entry.node().orElse("-"));
      }
      table.print(arguments.out());
    }

    private List<DevfsEntry> beneath(String typed) {
      List<DevfsEntry> all = services.devfs().list();
      String prefix = typed.startsWith("/") ? typed : "/dev/" + typed;
      List<DevfsEntry> below = all.stream().filter(each -> each.path().startsWith(prefix)).toList();
      // As with completion, the prefix may also start at any later part of the path.
      return below.isEmpty()
          ? all.stream().filter(each -> each.path().contains("/" + typed)).toList()
          : below;
    }
  }

  static final class Sum extends RengaCommand {
    /** A character device that has not ended within this many bytes counts as endless. */
    private static final int LONGEST_UNSTATED = 4096;

    Sum(String name, Services services) {
      super(name, services);
    }

    @Descriptor("print the SHA-256 of a device, in hex")
    public void sum(
        @Descriptor(
                """
            PATH [--offset N] [--length N] [--timeout SECONDS] [--json]
                  PATH               a devfs path, or any unambiguous end of it
                  --offset N         start here on a disk; N is decimal or 0x hex, and may end in K, M or G
                  --length N         sum this many bytes; a device with no end needs it
                  --timeout SECONDS  fail when the device is silent this long; 10 for a character device
                  --json             print JSON\
            """)
            Arguments arguments)
        throws IOException, InterruptedException, NoSuchAlgorithmException {
      long offset = arguments.size("--offset").orElse(0L);
      Optional<Long> length = arguments.size("--length");
      Optional<Duration> timeout = arguments.seconds("--timeout");
      String path =
          OpenDevice.resolve(services, arguments.text("PATH"), services.devicePaths()::resolve);
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      OpenDevice.Copied copied;
      try (OpenDevice device = new OpenDevice(services, path, offset, timeout, arguments.out())) {
        long wanted = length.orElse(device.isDisk() ? device.room() : LONGEST_UNSTATED);
        copied = device.copy(wanted, (bytes, count) -> digest.update(bytes, 0, count));
        if (length.isEmpty() && !device.isDisk()) {
          if (copied.timedOut() || copied.bytes() == wanted) {
            throw new CommandException(path + " shows no end: say how much to sum with --length");
          }
        } else if (copied.timedOut()) {
          throw device.silence(copied.bytes(), wanted, "byte");
        } else if (copied.bytes() < wanted) {
          throw new CommandException(
              path + " ended after " + copied.bytes() + " of " + Text.count(wanted, "byte"));
        }
      }
      String sum = HexFormat.of().formatHex(digest.digest());
      if (arguments.wantsJson()) {
        arguments
            .out()
            .json(
                new Json()
                    .with("path", path)
                    .with("offset", offset)
                    .with("length", copied.bytes())
                    .with("sha256", sum));
      } else {
        arguments.out().line(sum);
      }
    }
  }
}
