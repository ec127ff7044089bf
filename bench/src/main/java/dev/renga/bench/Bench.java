package dev.renga.bench;

import java.io.File;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One benchmark's options, scratch folder, outside programs and report. */
public final class Bench implements AutoCloseable {
  private static final Duration PROGRAM_LIMIT = Duration.ofMinutes(15);

  private final Path root;
  private final Map<String, String> options;
  private final Path scratch = Files.createTempDirectory("renga-bench");

  Bench(Path root, Map<String, String> options) throws IOException {
    this.root = root;
    this.options = options;
  }

  /** An option from the command line. */
  public String option(String key, String otherwise) {
    return options.getOrDefault(key, otherwise);
  }

  /** A whole number from the command line. */
  public int option(String key, int otherwise) {
    return Integer.parseInt(option(key, Integer.toString(otherwise)));
  }

  /** A path in the checkout. */
  public Path source(String path) {
    return root.resolve(path);
  }

  /** The built distribution. */
  public Path distribution() {
    return source("launcher/target/renga");
  }

  /** A path in a folder that is deleted after the benchmark. */
  public Path scratch(String name) {
    return scratch.resolve(name);
  }

  /** Runs a program to its end, and returns its standard output. Throws if it fails. */
  public String run(List<String> command) throws IOException, InterruptedException {
    Path out = Files.createTempFile(scratch, "out", null);
    Path errors = Files.createTempFile(scratch, "errors", null);
    Process process =
        new ProcessBuilder(command)
            .redirectOutput(out.toFile())
            .redirectError(errors.toFile())
            .start();
    try {
      process.getOutputStream().close();
      if (!process.waitFor(PROGRAM_LIMIT.toSeconds(), TimeUnit.SECONDS)
          || process.exitValue() != 0) {
        throw new IOException(command.get(0) + " failed: " + Files.readString(errors).strip());
      }
      return Files.readString(out);
    } finally {
      process.destroyForcibly();
    }
  }

  /** The Java that runs the benchmarks. */
  public static String javaProgram() {
    return Path.of(System.getProperty("java.home"), "bin", "java").toString();
  }

  /** The jar of one of the module's dependencies, by its artifact's name. */
  public static Path library(String artifact) {
    return Pattern.compile(File.pathSeparator)
        .splitAsStream(System.getProperty("java.class.path"))
        .map(Path::of)
        .filter(jar -> jar.getFileName().toString().matches(Pattern.quote(artifact) + "-\\d.*"))
        .findFirst()
        .orElseThrow();
  }

  /** The command that runs a class of the benchmarks in a JVM of its own. */
  public static List<String> java(List<String> jvmOptions, Class<?> main, Object... arguments) {
    List<String> command = new ArrayList<>();
    command.add(javaProgram());
    command.addAll(jvmOptions);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    Arrays.stream(arguments).map(String::valueOf).forEach(command::add);
    return command;
  }

  /** Compiles {@code bench/baselines/NAME.c}, and returns the program. */
  public Path compile(String name, String... libraries) throws IOException, InterruptedException {
    Path program = scratch(name);
    List<String> command = new ArrayList<>(List.of("cc", "-O2", "-o", program.toString()));
    command.add(source("bench/baselines/" + name + ".c").toString());
    command.addAll(List.of(libraries));
    run(command);
    return program;
  }

  /** Reports one figure beside another, their ratio, and whether that meets the target. */
  public void compare(String what, double ours, double baseline, String unit, Target target) {
    double ratio = ours / baseline;
    note(
        "%s: %s against %s %s, ratio %s (%s)"
            .formatted(
                what, figure(ours), figure(baseline), unit, figure(ratio), target.judge(ratio)));
  }

  /** Reports a line that has no target. */
  public void note(String line) {
    System.out.println("  " + line);
  }

  /** A figure to three digits. */
  public static String figure(double value) {
    return new BigDecimal(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }

  @Override
  public void close() throws IOException {
    try (Stream<Path> files = Files.walk(scratch)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
