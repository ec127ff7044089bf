package dev.renga.machine.internal;

import dev.renga.console.Json;
import dev.renga.console.Output;
import dev.renga.console.Table;
import dev.renga.machine.SimDevice;
import java.util.List;

/** The simulator's devices as a table and as JSON. */
final class DeviceListing {
  private DeviceListing() {}

  static void print(List<SimDevice> devices, Output out) {
    Table table = new Table();
    table.row("DEVICE", "NODE", "STATUS", "REQUESTS", "PENDING", "FLUSHES", "RESETS", "FAULTS");
    for (SimDevice device : devices) {
      table.row(
          device.name(),
          device.nodeName(),
          String.format("0x%02x", device.status()),
          String.valueOf(device.requests()),
          String.valueOf(device.pendingRequests()),
          String.valueOf(device.flushes()),
          String.valueOf(device.resets()),
          device.faults().isEmpty() ? "-" : String.join(",", faults(device)));
      device.mistake().ifPresent(what -> table.row("  driver's mistake: " + what));
    }
    table.print(out);
  }

  static Json json(SimDevice device) {
    return new Json()
        .with("name", device.name())
        .with("node", device.nodeName())
        .with("status", device.status())
        .with("requests", device.requests())
        .with("pending", device.pendingRequests())
        .with("flushes", device.flushes())
        .with("resets", device.resets())
        .with("faults", faults(device))
        .with("mistake", device.mistake());
  }

  private static List<String> faults(SimDevice device) {
    return device.faults().stream().map(MachineCommands::word).toList();
  }
}
