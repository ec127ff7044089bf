package dev.renga.machine.qemu.internal;

import dev.renga.hardware.AddressSpace;
import jakarta.json.JsonArray;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/** QEMU's PCI bridges, as QMP and their own registers show them. Thread-safe. */
final class Ports {
  private static final int FIRST_CAPABILITY = 0x34;
  private static final int MOST_CAPABILITIES = 48;
  private static final int EXPRESS = 0x10;
  private static final int SLOT_CAPABILITIES = 0x14;
  private static final int SLOT_CONTROL = 0x18;
  private static final int HOT_PLUG_CAPABLE = 1 << 6;
  private static final int POWER_OFF = 1 << 10;
  private static final int INDICATOR_ON = 1 << 8;
  private static final int POWER_AND_INDICATOR_OFF = POWER_OFF | 3 << 8;
  private static final int COMMAND = 0x04;
  private static final int INTX_DISABLE = 1 << 10;

  private final Qmp qmp;
  private final AddressSpace space;
  private final OptionalLong ecam;

  /**
   * A bridge that has an id.
   *
   * @param express the address of its PCI Express capability if it has native hot-plug, else 0
   * @param devices the ids of the functions behind it
   */
  record Port(String id, String address, long express, List<String> devices) {
    boolean hasSlot() {
      return express != 0;
    }
  }

  Ports(Qmp qmp, AddressSpace space, OptionalLong ecam) {
    this.qmp = qmp;
    this.space = space;
    this.ecam = ecam;
  }

  List<Port> list() throws IOException {
    List<Port> ports = new ArrayList<>();
    if (ecam.isPresent()) {
      for (JsonValue root : qmp.execute("query-pci", Map.of()).asJsonArray()) {
        collect(root.asJsonObject().getJsonArray("devices"), ports);
      }
    }
    return ports;
  }

  private void collect(JsonArray functions, List<Port> into) throws IOException {
    for (JsonObject function : functions.getValuesAs(JsonObject.class)) {
      JsonObject bridge = function.getJsonObject("pci_bridge");
      if (bridge == null) {
        continue;
      }
      JsonArray behind = bridge.getOrDefault("devices", JsonValue.EMPTY_JSON_ARRAY).asJsonArray();
      int bus = function.getInt("bus");
      int slot = function.getInt("slot");
      int number = function.getInt("function");
      String id = function.getString("qdev_id");
      if (!id.isEmpty()) {
        into.add(
            new Port(
                id,
                String.format("%02x:%02x.%x", bus, slot, number),
                hotPlugCapability(ecam.getAsLong() + (bus << 20 | slot << 15 | number << 12)),
                behind.stream().map(each -> each.asJsonObject().getString("qdev_id")).toList()));
      }
      collect(behind, into);
    }
  }

  private long hotPlugCapability(long config) throws IOException {
    long at = space.read(config + FIRST_CAPABILITY, 1) & 0xfc;
    for (int i = 0; i < MOST_CAPABILITIES && at != 0; i++) {
      long header = space.read(config + at, 2);
      if ((header & 0xff) == EXPRESS) {
        long slot = space.read(config + at + SLOT_CAPABILITIES, 4);
        return (slot & HOT_PLUG_CAPABLE) != 0 ? config + at : 0;
      }
      at = (header >> 8) & 0xfc;
    }
    return 0;
  }

  /** The object paths of what is behind a port, whether or not its bus has a number. */
  List<String> occupants(Port port) throws IOException {
    String bus = "/machine/peripheral/" + port.id + "/" + port.id;
    return children(bus).stream()
        .filter(name -> name.startsWith("child["))
        .map(name -> bus + "/" + name)
        .toList();
  }

  /** Whether QEMU has a device with this id, on any bus. */
  boolean exists(String id) throws IOException {
    return !id.equals("type") && children("/machine/peripheral").contains(id);
  }

  boolean anyExists(List<String> paths) throws IOException {
    for (String path : paths) {
      int slash = path.lastIndexOf('/');
      if (children(path.substring(0, slash)).contains(path.substring(slash + 1))) {
        return true;
      }
    }
    return false;
  }

  boolean isPowered(Port port) throws IOException {
    long control = space.read(port.express + SLOT_CONTROL, 2);
    return (control & POWER_AND_INDICATOR_OFF) != POWER_AND_INDICATOR_OFF;
  }

  private List<String> children(String path) throws IOException {
    return qmp.execute("qom-list", Map.of("path", path)).asJsonArray().stream()
        .map(child -> child.asJsonObject().getString("name"))
        .toList();
  }

  /** Makes the card stop at once and read as all ones. QEMU keeps it while the indicator is lit. */
  void cutPower(Port port) throws IOException {
    control(port, POWER_OFF | INDICATOR_ON);
  }

  /** Has QEMU drop the card, unless a driver listens to the port and so will do that. */
  void turnOffIfUnheard(Port port) throws IOException {
    long config = port.express & -4096;
    if ((space.read(config + COMMAND, 2) & INTX_DISABLE) != 0 && isPowered(port)) {
      control(port, POWER_AND_INDICATOR_OFF);
    }
  }

  private void control(Port port, int bits) throws IOException {
    long before = space.read(port.express + SLOT_CONTROL, 2);
    space.write(port.express + SLOT_CONTROL, 2, (before & ~POWER_AND_INDICATOR_OFF) | bits);
  }
}
