package dev.renga.machine.internal;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.Commands;
import dev.renga.console.Json;
import dev.renga.console.Names;
import dev.renga.console.Table;
import dev.renga.machine.Operator;
import dev.renga.machine.QemuOperator;
import dev.renga.machine.Slots;
import dev.renga.machine.Slots.Slot;
import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeInfo;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.apache.felix.service.command.Descriptor;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.PrototypeServiceFactory;
import org.osgi.framework.ServiceRegistration;

/** {@code dev:plug}, {@code dev:unplug} and {@code dev:slots}. */
public final class PlugCommands extends Commands {
  private final Operator operator;
  private final DeviceManager manager;

  /** Commands for one running machine. */
  public PlugCommands(Operator operator, DeviceManager manager) {
    this.operator = operator;
    this.manager = manager;
  }

  /** Makes the commands when the console asks for them. */
  public record Factory(Operator operator, BundleContext machine)
      implements PrototypeServiceFactory<Object> {
    @Override
    public Object getService(Bundle user, ServiceRegistration<Object> registration) {
      // A machine runs only while the manager does, and lets go of it when its bundle stops.
      return new PlugCommands(
          operator, machine.getService(machine.getServiceReference(DeviceManager.class)));
    }

    @Override
    public void ungetService(Bundle user, ServiceRegistration<Object> registration, Object used) {}
  }

  /** {@code dev:plug}. */
  @Descriptor("plug a disk image or another device into the running QEMU")
  public void plug(
      @Descriptor(
              """
              [FILE] [--device DEVICE] [--port PORT] [--format FORMAT] [--read-only] [--json]
                    FILE             a disk image
                    --device DEVICE  TYPE[,OPTION=VALUE...] as for QEMU; virtio-blk-pci for a FILE
                    --port PORT      one from dev:slots; the default is the first that is free
                    --format FORMAT  that of the image: raw (the default), qcow2, ...
                    --read-only      do not write to the image
                    --json           print JSON""")
          Arguments arguments)
      throws IOException, InterruptedException {
    Slots slots = slotsToChange();
    if (!arguments.has("FILE") && !arguments.has("--device")) {
      throw arguments.error("give a FILE or --device");
    }
    DeviceOption device = DeviceOption.parse(arguments.find("--device").orElse("virtio-blk-pci"));
    Map<String, String> options = device.options();
    if (arguments.has("--port")) {
      if (options.put("bus", arguments.text("--port")) != null) {
        throw arguments.error("--port and bus= exclude each other");
      }
      List<String> ports = slots.list().stream().map(Slot::port).toList();
      if (!ports.contains(arguments.text("--port"))) {
        throw new Names("port", "dev:slots", ports).unknown(arguments.text("--port"));
      }
    }
    Optional<Slots.Image> image = image(arguments);
    String id =
        image.isPresent()
            ? slots.plug(device.type(), options, image.get())
            : slots.plug(device.type(), options);

    Optional<Slot> slot = slots.list().stream().filter(s -> s.devices().contains(id)).findFirst();
    // A card is sensed once it has its function 0, so that one is plugged in last.
    boolean sensed = slot.isPresent() && !options.getOrDefault("addr", "").matches(".*\\.[1-7]");
    List<NodeInfo> nodes =
        sensed ? new SlotNodes(manager, slot.get()).await(slot.get().devices().size()) : List.of();
    if (arguments.wantsJson()) {
      arguments.out().json(json(slot.map(Slot::port), nodes).with("id", id));
      return;
    }
    arguments.out().line("plugged in " + id + slot.map(s -> " at " + s.port()).orElse(""));
    Table table = new Table();
    for (NodeInfo node : nodes) {
      table.row("  " + node.path(), node.driver().orElse(""), remarks(node));
    }
    table.print(arguments.out());
  }

  private static Optional<Slots.Image> image(Arguments arguments) {
    if (!arguments.has("FILE")) {
      if (arguments.has("--format") || arguments.has("--read-only")) {
        throw arguments.error("--format and --read-only need a FILE");
      }
      return Optional.empty();
    }
    Path file = arguments.file("FILE");
    String typed = arguments.text("FILE");
    if (!Files.exists(file) && typed.matches("[\\w-]+(,.*)?")) {
      throw new CommandException(
          "there is no file '" + typed + "'; for a QEMU device, put --device before it");
    }
    String format = arguments.find("--format").orElse("raw").toLowerCase(Locale.ROOT);
    return Optional.of(new Slots.Image(file, format, arguments.has("--read-only")));
  }

  private static String remarks(NodeInfo node) {
    if (node.driver().isPresent() && node.reason().isEmpty()) {
      return String.join(" ", node.devfs());
    }
    String state = node.state().name().toLowerCase(Locale.ROOT).replace("unmatched", "no driver");
    return state + node.reason().map(reason -> ": " + reason).orElse("");
  }

  /** {@code dev:unplug}. */
  @Descriptor("unplug a device from the running QEMU, once its I/O has drained")
  public void unplug(
      @Descriptor(
              """
              DEVICE [--surprise]
                    DEVICE      its id, port, image file, devfs path or node
                    --surprise  pull it out at once, so that its I/O fails""")
          Arguments arguments)
      throws IOException, InterruptedException {
    Slots slots = slotsToChange();
    boolean surprise = arguments.has("--surprise");
    Optional<Slot> slot = find(slots.list(), arguments);
    if (slot.isEmpty()) {
      slots.unplug(arguments.text("DEVICE"), surprise);
      return;
    }
    SlotNodes nodes = new SlotNodes(manager, slot.get());
    boolean watched = nodes.isWatched();
    if (!watched && !surprise) {
      throw new CommandException(
          "the port " + slot.get().port() + " has no driver to ask; add --surprise");
    }
    slots.unplug(slot.get().port(), surprise);
    if (watched) {
      nodes.await(0);
    }
  }

  /** The slot that the word names or, of several within each other, the innermost. */
  private Optional<Slot> find(List<Slot> slots, Arguments arguments) throws IOException {
    String word = arguments.text("DEVICE");
    if (word.isEmpty()) {
      throw arguments.error("DEVICE is empty");
    }
    for (Slot slot : slots) {
      if (slot.port().equals(word) || slot.devices().contains(word)) {
        return Optional.of(slot);
      }
    }
    Path file = arguments.file("DEVICE");
    for (Slot slot : slots) {
      Optional<Path> image = slot.image().filter(Files::exists);
      if (image.isPresent() && Files.exists(file) && Files.isSameFile(image.get(), file)) {
        return Optional.of(slot);
      }
    }
    List<NodeInfo> all = manager.nodes();
    List<String> paths = new ArrayList<>();
    for (NodeInfo node : all) {
      paths.add(node.path());
      paths.addAll(node.devfs());
    }
    if (paths.stream().noneMatch(path -> path.equals(word) || path.endsWith("/" + word))) {
      return Optional.empty();
    }
    String path = new Names("device", "dev:slots", paths).resolveWholeParts(word);
    Slot found = null;
    for (Slot slot : slots) {
      for (NodeInfo node : new SlotNodes(manager, slot).within(all)) {
        found = node.path().equals(path) || node.devfs().contains(path) ? slot : found;
      }
    }
    if (found == null) {
      throw new CommandException(path + " is in no hot-plug slot; 'dev:slots' lists what is");
    }
    return Optional.of(found);
  }

  /** {@code dev:slots}. */
  @Descriptor("list QEMU's hot-plug slots, and what is in them")
  public void slots(
      @Descriptor(
              """
              [--json]
                    --json  print JSON""")
          Arguments arguments)
      throws IOException {
    List<NodeInfo> all = manager.nodes();
    List<Json> json = new ArrayList<>();
    Table table = new Table().row("PORT", "ADDRESS", "DEVICE", "DEVFS", "IMAGE");
    for (Slot slot : slots().list()) {
      List<NodeInfo> nodes = new SlotNodes(manager, slot).within(all);
      Optional<String> image = slot.image().map(Path::toString);
      json.add(
          json(Optional.of(slot.port()), nodes)
              .with("address", slot.address())
              .with("devices", slot.devices())
              .with("image", image));
      List<String> ids = slot.devices().stream().map(id -> id.isEmpty() ? "(no id)" : id).toList();
      table.row(
          slot.port(),
          slot.address(),
          ids.isEmpty() ? "-" : String.join(",", ids),
          String.join(",", devfs(nodes)),
          image.orElse(""));
    }
    if (arguments.wantsJson()) {
      arguments.out().json(json);
    } else {
      table.print(arguments.out());
    }
  }

  @Override
  public List<String> complete(String value, String word) {
    List<String> choices = new ArrayList<>();
    try {
      for (Slot slot : operator instanceof QemuOperator ? slots().list() : List.<Slot>of()) {
        if (value.equals("PORT") && slot.devices().isEmpty()) {
          choices.add(slot.port());
        } else if (value.equals("DEVICE")) {
          choices.addAll(slot.devices());
        }
      }
    } catch (IOException expected) {
      // The machine has stopped, and the command will say so.
    }
    return choices.stream().filter(choice -> !choice.isEmpty() && choice.startsWith(word)).toList();
  }

  private static Json json(Optional<String> port, List<NodeInfo> nodes) {
    return new Json()
        .with("port", port)
        .with("nodes", nodes.stream().map(NodeInfo::path).toList())
        .with("devfs", devfs(nodes));
  }

  private static List<String> devfs(List<NodeInfo> nodes) {
    return nodes.stream().flatMap(node -> node.devfs().stream()).toList();
  }

  private Slots slots() {
    if (operator instanceof QemuOperator qemu) {
      return qemu.slots();
    }
    throw new CommandException("hot-plug needs --machine qemu-riscv or qemu-arm");
  }

  private Slots slotsToChange() {
    Slots slots = slots();
    if (manager.isSuspended()) {
      throw new CommandException("the drivers are suspended; run 'power:resume' first");
    }
    return slots;
  }
}
