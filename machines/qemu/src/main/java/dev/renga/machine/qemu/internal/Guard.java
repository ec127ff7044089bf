package dev.renga.machine.qemu.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.renga.driver.UnusableDeviceException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;

/**
 * The QEMU process, held through {@code guard.sh}. The guard makes the folder and starts QEMU, so
 * there is no moment at which either exists unguarded. It runs in a session of its own, where
 * signals from the terminal reach neither it nor QEMU. Thread-safe.
 */
final class Guard implements AutoCloseable {
  private static final String PREFIX = "renga-guard: ";
  private static final int EXIT_SECONDS = 3;
  private static final int LAST_WORDS_MILLIS = 500;
  private static final int LONGEST_LINE = 400;

  /** A shell reports the death of a process by signal N as the status 128 + N. */
  private static final int SIGNALLED = 128;

  private final Path program;
  private final Process shell;
  private final Thread reader = new Thread(this::readOutput, "renga-qemu-output");
  private final CountDownLatch ready = new CountDownLatch(1);
  private final CountDownLatch started = new CountDownLatch(1);
  private volatile Optional<ProcessHandle> qemu = Optional.empty();
  private volatile long pid;
  private volatile String complaint = "";

  private Guard(Path program, Process shell) {
    this.program = program;
    this.shell = shell;
  }

  /** Starts the guard, which makes the folder and then waits for {@link #startQemu}. */
  static Guard start(Folder folder, Path program, List<String> arguments) throws IOException {
    String script;
    try (InputStream in = requireNonNull(Guard.class.getResourceAsStream("guard.sh"))) {
      script = new String(in.readAllBytes(), UTF_8).replaceAll("(?m)^#.*\n", "");
    }
    List<String> command = new ArrayList<>();
    command.add(Programs.find("setsid", "util-linux").toString());
    command.addAll(List.of("/bin/sh", "-c", script, "renga-guard"));
    command.addAll(List.of(folder.path().toString(), program.toString()));
    command.addAll(arguments);
    Guard guard = new Guard(program, new ProcessBuilder(command).redirectErrorStream(true).start());
    guard.reader.setDaemon(true);
    guard.reader.start();
    return guard;
  }

  void awaitFolder() throws IOException, InterruptedException {
    await(ready);
  }

  void startQemu() throws IOException, InterruptedException {
    shell.getOutputStream().write('\n');
    shell.getOutputStream().flush();
    await(started);
  }

  private void await(CountDownLatch step) throws IOException, InterruptedException {
    if (!step.await(Boot.SECONDS, SECONDS) || !shell.isAlive()) {
      throw new UnusableDeviceException("the shell that starts it does not answer");
    }
  }

  long pid() {
    return pid;
  }

  boolean isAlive() {
    return shell.isAlive();
  }

  private void readOutput() {
    try (BufferedReader output = shell.inputReader(UTF_8)) {
      for (String line = output.readLine(); line != null; line = output.readLine()) {
        if (ready.getCount() > 0 && line.equals(PREFIX + "ready")) {
          ready.countDown();
        } else if (started.getCount() > 0 && line.matches(PREFIX + "[0-9]+")) {
          pid = Long.parseLong(line.substring(PREFIX.length()));
          qemu = ProcessHandle.of(pid);
          started.countDown();
        } else if (!line.isBlank()) {
          heard(line);
        }
      }
    } catch (IOException e) {
      log("its output broke off: " + e.getMessage());
    } finally {
      ready.countDown();
      started.countDown();
    }
  }

  /** Keeps the latest error, or failing that the latest line: hints and warnings follow errors. */
  private void heard(String line) {
    String text = line.substring(0, Math.min(line.length(), LONGEST_LINE));
    text = text.replaceAll("\\p{Cc}", " ").strip();
    log(text);
    String name = program.getFileName() + ":";
    if (!text.contains("warning: ") && (text.startsWith(name) || !complaint.startsWith(name))) {
      complaint = text;
    }
  }

  private static void log(String line) {
    System.getLogger(Guard.class.getName()).log(Level.INFO, "QEMU: " + line);
  }

  /** What QEMU said last, if anything. */
  Optional<String> lastWords() {
    return Optional.of(complaint).filter(words -> !words.isEmpty());
  }

  /** Says how QEMU ended and what it said last, if it has ended or does so in a moment. */
  Optional<String> ending() {
    if (!awaitExit(LAST_WORDS_MILLIS)) {
      return Optional.empty();
    }
    int status = shell.exitValue();
    String how =
        status > SIGNALLED ? "killed by signal " + (status - SIGNALLED) : "exit status " + status;
    return Optional.of(lastWords().map(words -> words + " (" + how + ")").orElse(how));
  }

  /** Kills QEMU, and returns once it can write no more memory. */
  void kill() {
    try {
      shell.getOutputStream().close();
    } catch (IOException e) {
      log("its guard has gone: " + e.getMessage());
    }
    qemu.ifPresent(ProcessHandle::destroyForcibly);
    awaitExit(SECONDS.toMillis(EXIT_SECONDS));
  }

  /** Asks QEMU to end, so that it closes the images that the user gave it, and then insists. */
  @Override
  public void close() {
    if (qemu.map(ProcessHandle::destroy).orElse(false)) {
      awaitExit(SECONDS.toMillis(EXIT_SECONDS));
    }
    kill();
  }

  /** Waits even on an interrupted thread, since what follows counts on QEMU being gone. */
  private boolean awaitExit(long millis) {
    long deadline = System.nanoTime() + MILLISECONDS.toNanos(millis);
    boolean interrupted = false;
    try {
      while (true) {
        try {
          long left = Math.max(1, (deadline - System.nanoTime()) / 1_000_000);
          boolean exited = shell.waitFor(left, MILLISECONDS);
          if (exited) {
            reader.join(LAST_WORDS_MILLIS);
          }
          return exited;
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
