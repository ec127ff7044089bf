package dev.renga.itests.program;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Runs the built distribution as a user would, with a home, a working folder and a temporary folder
 * of its own. Closing it kills whatever it started that is still running.
 */
public final class Renga implements AutoCloseable {
  /** The folder of the built distribution. */
  public static final Path DISTRIBUTION = Path.of(System.getProperty("renga.distribution"));

  private final Path folder;
  private final Map<String, String> environment = new HashMap<>();
  private final List<Running> started = new ArrayList<>();
  private Path program = DISTRIBUTION.resolve("bin/renga");

  /** Works in the given empty folder, which is also the program's working folder. */
  public Renga(Path folder) {
    this.folder = folder;
    try {
      Files.createDirectories(temporaryFolder());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    environment.put("RENGA_HOME", home().toString());
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put(
        "RENGA_JAVA_OPTS",
        "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djava.io.tmpdir=" + temporaryFolder());
  }

  /** The home. The first run creates it. */
  public Path home() {
    return folder.resolve("home");
  }

  /** Where the program keeps temporary files. */
  public Path temporaryFolder() {
    return folder.resolve("tmp");
  }

  /** Sets an environment variable for later runs. */
  public Renga with(String variable, String value) {
    environment.put(variable, value);
    return this;
  }

  /** Uses another copy of {@code bin/renga} for later runs. */
  public Renga using(Path script) {
    program = script;
    return this;
  }

  /** Runs the program to its end, with nothing on standard input. */
  public Outcome run(String... arguments) {
    return start(arguments).endInput("").awaitExit();
  }

  /** Boots the simulator, runs each command with {@code -c}, and shuts down. */
  public Outcome commands(String... commands) {
    return run(Stream.of(commands).flatMap(one -> Stream.of("-c", one)).toArray(String[]::new));
  }

  /** Runs a command in the instance that owns the home. */
  public Outcome ctl(String command) {
    return run("ctl", command);
  }

  /** Starts a daemon, and waits until it has booted. */
  public Running daemon(String... arguments) {
    Path socket = home().resolve("run/control");
    long stale = socket.toFile().lastModified();
    Running daemon =
        start(Stream.concat(Stream.of("--daemon"), Stream.of(arguments)).toArray(String[]::new));
    daemon.await("the control socket", () -> socket.toFile().lastModified() > stale);
    return daemon;
  }

  /** Starts the program as a shell starts a job: in its own process group, ignoring no signal. */
  public Running start(String... arguments) {
    List<String> command =
        new ArrayList<>(List.of("setsid", "env", "--default-signal", program.toString()));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
    builder.environment().putAll(environment);
    Running running = new Running(builder, folder.resolve("run-" + started.size()));
    started.add(running);
    return running;
  }

  @Override
  public void close() {
    started.forEach(Running::kill);
  }
}
