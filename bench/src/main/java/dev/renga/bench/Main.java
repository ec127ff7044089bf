package dev.renga.bench;

import static java.util.Objects.requireNonNull;

import dev.renga.bench.attach.AttachBenchmark;
import dev.renga.bench.boot.BootBenchmark;
import dev.renga.bench.cache.CacheBenchmark;
import dev.renga.bench.io.IoBenchmark;
import dev.renga.bench.match.MatchBenchmark;
import dev.renga.bench.pack.PackBenchmark;
import dev.renga.bench.pci.PciBenchmark;
import dev.renga.bench.repository.RepositoryBenchmark;
import dev.renga.bench.storage.MoveBenchmark;
import dev.renga.bench.update.UpdateBenchmark;
import dev.renga.bench.xfs.XfsBenchmark;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The program behind {@code bench/run}. It exits with 1 if a benchmark could not run. */
public final class Main {
  private Main() {}

  private static Map<String, Benchmark> benchmarks() {
    Map<String, Benchmark> all = new TreeMap<>();
    all.put("io", new IoBenchmark());
    all.put("attach", new AttachBenchmark());
    all.put("cache", new CacheBenchmark());
    all.put("xfs", new XfsBenchmark());
    all.put("boot", new BootBenchmark());
    all.put("pack", new PackBenchmark());
    all.put("pci", new PciBenchmark());
    all.put("update", new UpdateBenchmark());
    all.put("move", new MoveBenchmark());
    all.put("match", new MatchBenchmark());
    all.put("repository", new RepositoryBenchmark());
    return all;
  }

  /** Takes the names of benchmarks, none meaning all, and options as {@code KEY=VALUE}. */
  public static void main(String[] arguments) throws Exception {
    Map<String, Benchmark> all = benchmarks();
    Map<String, String> options = new HashMap<>();
    List<String> names = new ArrayList<>();
    for (String argument : arguments) {
      String[] option = argument.split("=", 2);
      if (option.length == 2) {
        options.put(option[0], option[1]);
      } else if (all.containsKey(argument)) {
        names.add(argument);
      } else {
        System.err.println("there is no benchmark " + argument + "; there are " + all.keySet());
        System.exit(2);
      }
    }
    System.out.printf(
        "Java %s on %s, %d cores%n",
        Runtime.version(),
        System.getProperty("os.arch"),
        Runtime.getRuntime().availableProcessors());
    int status = 0;
    for (String name : names.isEmpty() ? all.keySet() : names) {
      System.out.printf("%n%s%n", name);
      try (Bench bench = new Bench(Path.of(System.getProperty("renga.root")), options)) {
        requireNonNull(all.get(name)).run(bench);
      } catch (IOException e) {
        System.out.println("  could not run: " + e.getMessage());
        status = 1;
      }
    }
    System.exit(status);
  }
}
