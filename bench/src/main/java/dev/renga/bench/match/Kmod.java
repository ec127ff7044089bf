package dev.renga.bench.match;

import dev.renga.bench.Bench;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** The baseline: libkmod, through {@code baselines/kmod-lookup.c}. */
final class Kmod {
  private final Bench bench;
  private final Path program;
  private final Path modules;

  Kmod(Bench bench, Path modules) throws IOException, InterruptedException {
    this.bench = bench;
    this.program = bench.compile("kmod-lookup", "-lkmod");
    this.modules = modules.toAbsolutePath();
  }

  /** The modules that match each modalias. */
  Map<String, Set<String>> modules(Collection<String> modaliases)
      throws IOException, InterruptedException {
    Map<String, Set<String>> answers = new HashMap<>();
    for (String line : run(modaliases, "").lines().toList()) {
      String[] parts = line.split("\t", -1);
      answers.put(
          parts[0],
          new TreeSet<>(
              Pattern.compile(" ")
                  .splitAsStream(parts[1])
                  .filter(name -> !name.isEmpty())
                  .toList()));
    }
    return answers;
  }

  /** Look-ups a second, by its own clock, which runs only inside the library. */
  double rate(Collection<String> modaliases) throws IOException, InterruptedException {
    String report = run(modaliases, " 2>&1 >/dev/null").strip();
    return Double.parseDouble(report.replaceFirst("(?s).* (\\d+) a second", "$1"));
  }

  private String run(Collection<String> modaliases, String redirects)
      throws IOException, InterruptedException {
    Path input = Files.write(bench.scratch("modaliases"), modaliases);
    return bench.run(
        List.of(
            "sh",
            "-c",
            "exec \"$0\" \"$1\" <\"$2\"" + redirects,
            program.toString(),
            modules.toString(),
            input.toString()));
  }
}
