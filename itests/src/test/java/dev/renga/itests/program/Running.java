package dev.renga.itests.program;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * A process that {@link Renga} started. Every wait is bounded, and fails the test if it runs out.
 */
public final class Running {
  private static final Duration TIME_LIMIT = Duration.ofMinutes(2);
  private static final Duration POLL = Duration.ofMillis(20);

  private final Process process;
  private final Path out;
  private final Path err;

  Running(ProcessBuilder builder, Path stem) {
    out = Path.of(stem + ".out");
    err = Path.of(stem + ".err");
    process = start(builder.redirectOutput(out.toFile()).redirectError(err.toFile()));
  }

  /** Waits until something holds that no event announces. */
  public static void eventually(String what, BooleanSupplier condition) {
    long deadline = System.nanoTime() + TIME_LIMIT.toNanos();
    while (!condition.getAsBoolean()) {
      assertThat(deadline - System.nanoTime()).as("time left for %s", what).isPositive();
      LockSupport.parkNanos(POLL.toNanos());
    }
  }

  /** The id of the JVM. */
  public long pid() {
    return process.pid();
  }

  /** The processes beneath this one. */
  public List<ProcessHandle> descendants() {
    return process.descendants().toList();
  }

  /** Writes the text to standard input, and closes it. */
  public Running endInput(String text) {
    try (OutputStream in = process.getOutputStream()) {
      in.write(text.getBytes(UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return this;
  }

  /** Sends a signal, such as {@code TERM}, to the process. */
  public Running signal(String name) {
    return send(name, pid());
  }

  /** Sends SIGINT to the whole process group, as a terminal does for Ctrl-C. */
  public Running pressCtrlC() {
    return send("INT", -pid());
  }

  /** Waits until standard output holds the text. */
  public Running awaitOutput(String text) {
    await("\"" + text + "\" on standard output", () -> text(out).contains(text));
    return this;
  }

  /** Waits for a line on standard error that holds the text, and returns it. */
  public String awaitErrorLine(String text) {
    await(
        "\"" + text + "\" on standard error",
        () -> text(err).endsWith("\n") && text(err).contains(text));
    return text(err).lines().filter(line -> line.contains(text)).findFirst().orElseThrow();
  }

  /** Waits for the process to end. */
  public Outcome awaitExit() {
    int status = statusOf(process);
    return new Outcome(status, read(out), text(err));
  }

  /** Waits for a condition, and gives up at once if the process ends without it. */
  void await(String what, BooleanSupplier condition) {
    eventually(what, () -> !process.isAlive() || condition.getAsBoolean());
    assertThat(condition.getAsBoolean()).as("%s, having said: %s", what, text(err)).isTrue();
  }

  void kill() {
    statusOf(process.destroyForcibly());
  }

  private Running send(String signal, long target) {
    ProcessBuilder kill = new ProcessBuilder("sh", "-c", "kill -s " + signal + " -- " + target);
    assertThat(statusOf(start(kill))).as("status of %s", kill.command()).isZero();
    return this;
  }

  private static Process start(ProcessBuilder builder) {
    try {
      return builder.start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static int statusOf(Process process) {
    return process.onExit().orTimeout(TIME_LIMIT.toSeconds(), TimeUnit.SECONDS).join().exitValue();
  }

  private static String text(Path file) {
    return new String(read(file), UTF_8);
  }

  private static byte[] read(Path file) {
    try {
      return Files.readAllBytes(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
