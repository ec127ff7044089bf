package dev.renga.launcher;

import dev.renga.session.link.Launch;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** What a command line asks for. Every path in it is absolute. */
sealed interface Request {
  /** Start an instance, with these framework properties. */
  record Boot(Path home, Launch.Mode mode, List<String> commands, Map<String, String> properties)
      implements Request {}

  /** Run a command in the instance that owns the home. */
  record Control(Path home, String command) implements Request {}

  /** Write a driver project into a folder. */
  record NewDriver(DriverName name, Path folder) implements Request {}

  /** Print something and end. */
  enum Show implements Request {
    HELP,
    VERSION
  }
}
