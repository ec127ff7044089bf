package dev.renga.console.internal;

import java.util.List;
import org.apache.felix.service.command.Function;

/** Every command, by name. A command's class is loaded only when it is asked for. */
final class Catalogue {
  static final List<String> NAMES =
      List.of(
          "dev:tree",
          "dev:list",
          "dev:info",
          "dev:why",
          "dev:settle",
          "dev:events",
          "dev:restart",
          "dev:trace",
          "driver:list",
          "driver:info",
          "driver:set-info",
          "driver:disable",
          "driver:enable",
          "driver:plan",
          "driver:missing",
          "driver:claim",
          "devfs:ls",
          "devfs:read",
          "devfs:write",
          "devfs:sum",
          "devfs:bench",
          "devfs:screenshot",
          "power:suspend",
          "power:resume",
          "power:off");

  private Catalogue() {}

  // Were the result a class rather than an interface, the verifier would load every command.
  static Function create(String name, Services services) {
    return switch (name) {
      case "dev:tree" -> new DevTree(name, services);
      case "dev:list" -> new DevCommands.Listing(name, services);
      case "dev:info" -> new DevCommands.Info(name, services);
      case "dev:why" -> new DevWhy(name, services);
      case "dev:settle" -> new DevCommands.Settle(name, services);
      case "dev:events" -> new DevCommands.Events(name, services);
      case "dev:restart" -> new DevCommands.Restart(name, services);
      case "dev:trace" -> new DevTrace(name, services);
      case "driver:list" -> new DriverCommands.Listing(name, services);
      case "driver:info" -> new DriverInfoCommand(name, services);
      case "driver:set-info" -> new DriverSetInfo(name, services);
      case "driver:disable" -> new DriverCommands.Disable(name, services);
      case "driver:enable" -> new DriverCommands.Enable(name, services);
      case "driver:plan" -> new DriverPlan(name, services);
      case "driver:missing" -> new DriverCommands.Missing(name, services);
      case "driver:claim" -> new DriverClaim(name, services);
      case "devfs:ls" -> new DevfsCommands.Ls(name, services);
      case "devfs:read" -> new DevfsRead(name, services);
      case "devfs:write" -> new DevfsWrite(name, services);
      case "devfs:sum" -> new DevfsCommands.Sum(name, services);
      case "devfs:bench" -> new DevfsBench(name, services);
      case "devfs:screenshot" -> new DevfsScreenshot(name, services);
      case "power:suspend" -> new PowerCommands.Suspend(name, services);
      case "power:resume" -> new PowerCommands.Resume(name, services);
      case "power:off" -> new PowerCommands.Off(name, services);
      default -> throw new IllegalArgumentException("no command " + name);
    };
  }
}
