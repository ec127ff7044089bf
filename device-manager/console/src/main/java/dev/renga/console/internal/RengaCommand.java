package dev.renga.console.internal;

import dev.renga.console.Commands;
import java.util.List;

/** A command with the services at hand. */
abstract class RengaCommand extends Commands {
  final Services services;

  RengaCommand(String name, Services services) {
    select(name);
    this.services = services;
  }

  @Override
  public List<String> complete(String value, String word) {
    return switch (value) {
      case "NAME" -> services.driverNames().completions(word);
      case "PREFIX" -> services.devicePaths().completions(word);
      default -> List.of();
    };
  }
}
