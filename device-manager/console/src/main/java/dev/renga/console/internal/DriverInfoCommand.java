package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.Json;
import dev.renga.console.Table;
import dev.renga.node.Attributes;
import dev.renga.node.Value;
import dev.renga.roster.AddOnInfo;
import dev.renga.roster.DriverInfo;
import dev.renga.roster.Icon;
import dev.renga.roster.Rule;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.apache.felix.service.command.Descriptor;

/** {@code driver:info}, of an installed driver or of a file. */
final class DriverInfoCommand extends RengaCommand {
  DriverInfoCommand(String name, Services services) {
    super(name, services);
  }

  @Descriptor("show a driver's bundle, add-on info, rules, nodes and problems, or those of a file")
  public void info(
      @Descriptor(
              """
          NAME [--from PLACE] [--device DEVICE] [--json]
                NAME             a driver's name or any unambiguous end of it, or a bundle's file
                --from PLACE     of a file: attributes, manifest or both, which is the default
                --device DEVICE  also say whether it supports a node, or 'bus=virtio; device-id=4'
                --json           print JSON: the highest version, with any others as "otherVersions"\
          """)
          Arguments arguments)
      throws IOException {
    String typed = arguments.text("NAME");
    List<DriverInfo> all = services.roster().drivers();
    Optional<Attributes> device = arguments.find("--device").map(this::device);
    boolean isFile =
        typed.contains("/")
            || arguments.has("--from")
            || (all.stream().noneMatch(driver -> driver.name().equals(typed))
                && (typed.toLowerCase(Locale.ROOT).endsWith(".jar")
                    || Files.isRegularFile(arguments.file("NAME"))));
    if (isFile) {
      showFile(arguments, device);
    } else {
      String name = Services.driverNames(all).resolve(typed);
      showDriver(arguments, all.stream().filter(each -> each.name().equals(name)).toList(), device);
    }
  }

  private Attributes device(String typed) {
    if (!typed.contains("=")) {
      return services.node(typed).attributes();
    }
    Attributes device = Attributes.ofBus("");
    for (Map.Entry<String, Value> attribute : Icon.parseDevice(typed).entrySet()) {
      device = device.with(attribute.getKey(), attribute.getValue());
    }
    if (device.text(Attributes.BUS).orElse("").isEmpty()) {
      throw new CommandException("a device needs its bus, as in 'bus=virtio; device-id=4'");
    }
    return device;
  }

  private void showFile(Arguments arguments, Optional<Attributes> device) throws IOException {
    Path file = arguments.file("NAME");
    AddOnInfo info = services.roster().addOns().read(file, AddOnShapes.place(arguments, "--from"));
    if (arguments.wantsJson()) {
      Json json =
          new Json()
              .with("file", file.toString())
              .with("rules", info.rules().stream().map(Shapes::rule))
              .with("problems", info.problems());
      arguments.out().json(add(info, device, json));
      return;
    }
    Table table = new Table().row("file", file.toString());
    add(info, device, table);
    table
        .field(
            "rules",
            info.rules().stream().map(rule -> rule.driver().orElseThrow() + ": " + rule).toList())
        .field("problems", info.problems())
        .print(arguments.out());
  }

  private void showDriver(
      Arguments arguments, List<DriverInfo> versions, Optional<Attributes> device) {
    DriverCommands.Holdings holdings = new DriverCommands.Holdings(services.manager().nodes());
    List<Json> shapes = new ArrayList<>();
    Table table = new Table();
    for (DriverInfo driver : versions) {
      Optional<AddOnInfo> info = services.roster().addOns().installed(driver.provider().bundleId());
      Json json = Shapes.driver(driver, holdings.of(driver));
      if (!shapes.isEmpty()) {
        table.row("");
      }
      shapes.add(info.map(found -> add(found, device, json)).orElse(json));
      table
          .row("driver", driver.name() + " " + driver.provider().version())
          .row(
              "bundle",
              driver.provider().bundleId()
                  + " "
                  + driver.symbolicName()
                  + ", "
                  + driver.bundleState())
          .row("location", driver.location())
          .row("enabled", driver.isEnabled() ? "yes" : "no")
          .field("obstacle", driver.obstacle().stream().toList());
      info.ifPresent(found -> add(found, device, table));
      table
          .field("rules", driver.rules().stream().map(Rule::toString).toList())
          .field("nodes", holdings.of(driver))
          .field("problems", driver.problems());
    }
    if (arguments.wantsJson()) {
      arguments.out().json(shapes.get(0).with("otherVersions", shapes.stream().skip(1)));
    } else {
      table.print(arguments.out());
    }
  }

  private static Json add(AddOnInfo info, Optional<Attributes> device, Json json) {
    Json all = AddOnShapes.json(info, json);
    return device
        .map(
            one ->
                all.with("supports", info.supports(one)).with("isSupported", info.isSupported(one)))
        .orElse(all);
  }

  private static void add(AddOnInfo info, Optional<Attributes> device, Table table) {
    AddOnShapes.rows(info, table);
    device.ifPresent(
        one ->
            table
                .row("supports", info.supports(one) ? "yes" : "no")
                .row("is supported", info.isSupported(one) ? "yes" : "no"));
  }
}
