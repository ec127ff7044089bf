package dev.renga.machine.internal;

import static java.util.stream.Collectors.joining;

import dev.renga.machine.SimDevice;
import java.util.List;
import java.util.Locale;

/** The simulator's devices as text. All of it is the simulator's own words, so none is escaped. */
final class DeviceListing {
  private DeviceListing() {}

  static String table(List<SimDevice> devices) {
    StringBuilder table = new StringBuilder();
    row(table, "DEVICE", "NODE", "STATUS", "REQUESTS", "PENDING", "FLUSHES", "RESETS", "FAULTS");
    for (SimDevice device : devices) {
      String faults = device.faults().stream().map(MachineCommands::word).collect(joining(","));
      row(
          table,
          device.name(),
          device.nodeName(),
          String.format("0x%02x", device.status()),
          device.requests(),
          device.pendingRequests(),
          device.flushes(),
          device.resets(),
          faults.isEmpty() ? "-" : faults);
      device.mistake().ifPresent(what -> table.append("  driver's mistake: " + what + "\n"));
    }
    return table.toString().stripTrailing();
  }

  private static void row(StringBuilder table, Object... cells) {
    table.append(String.format("%-8s  %-15s  %-6s  %8s  %7s  %7s  %6s  %s\n", cells));
  }

  static String json(List<SimDevice> devices) {
    return devices.stream().map(DeviceListing::json).collect(joining(",", "[", "]"));
  }

  private static String json(SimDevice device) {
    return String.format(
        Locale.ROOT,
        "{\"name\":\"%s\",\"node\":\"%s\",\"status\":%d,\"requests\":%d,\"pending\":%d,"
            + "\"flushes\":%d,\"resets\":%d,\"faults\":[%s],\"mistake\":%s}",
        device.name(),
        device.nodeName(),
        device.status(),
        device.requests(),
        device.pendingRequests(),
        device.flushes(),
        device.resets(),
        device.faults().stream().map(f -> quoted(MachineCommands.word(f))).collect(joining(",")),
        device.mistake().map(DeviceListing::quoted).orElse("null"));
  }

  private static String quoted(String text) {
    return '"' + text + '"';
  }
}
