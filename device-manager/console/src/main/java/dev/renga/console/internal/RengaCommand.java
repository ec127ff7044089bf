package dev.renga.console.internal;

import dev.renga.console.internal.shell.Command;

/** A command with the services at hand. */
abstract class RengaCommand extends Command {
  final Services services;

  RengaCommand(String name, Services services) {
    super(name);
    this.services = services;
  }
}
