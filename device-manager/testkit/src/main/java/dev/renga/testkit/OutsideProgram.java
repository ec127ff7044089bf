package dev.renga.testkit;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.opentest4j.TestAbortedException;

/** A program from outside the project that a test needs, such as QEMU or dtc. */
public final class OutsideProgram {
  private static final Duration TIME_LIMIT = Duration.ofMinutes(2);

  private final Path path;

  private OutsideProgram(Path path) {
    this.path = path;
  }

  /**
   * Finds a program on the {@code PATH}. If it is missing, the calling test is skipped with its
   * name, or fails where {@code CI=true}.
   */
  public static OutsideProgram require(String name, String debianPackage) {
    Optional<Path> found = find(name);
    if (found.isPresent()) {
      return new OutsideProgram(found.get());
    }
    String message = "needs " + name + " (Debian package " + debianPackage + ")";
    if ("true".equals(System.getenv("CI"))) {
      throw new AssertionError(message);
    }
    throw new TestAbortedException(message);
  }

  private static Optional<Path> find(String name) {
    return Pattern.compile(File.pathSeparator)
        .splitAsStream(System.getenv().getOrDefault("PATH", ""))
        .map(folder -> Path.of(folder, name))
        .filter(Files::isExecutable)
        .findFirst();
  }

  /** Where the program is. */
  public Path path() {
    return path;
  }

  /** Runs the program and returns its standard output. The test fails unless it exits with 0. */
  public String run(String... arguments) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(List.of(path.toString()));
    command.addAll(List.of(arguments));
    Path output = Files.createTempFile("renga-test", ".out");
    Path errors = Files.createTempFile("renga-test", ".err");
    try {
      Process process =
          new ProcessBuilder(command)
              .redirectOutput(output.toFile())
              .redirectError(errors.toFile())
              .start();
      process.getOutputStream().close();
      if (!process.waitFor(TIME_LIMIT.toSeconds(), TimeUnit.SECONDS)) {
        process.destroyForcibly();
        throw new AssertionError(command + " did not end");
      }
      if (process.exitValue() != 0) {
        throw new AssertionError(
            command + " exited with " + process.exitValue() + ": " + text(errors));
      }
      return text(output);
    } finally {
      Files.delete(output);
      Files.delete(errors);
    }
  }

  private static String text(Path file) throws IOException {
    return new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
  }
}
