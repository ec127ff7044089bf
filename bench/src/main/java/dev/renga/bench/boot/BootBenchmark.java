package dev.renga.bench.boot;

import dev.renga.bench.BareFelix;
import dev.renga.bench.Bench;
import dev.renga.bench.Benchmark;
import dev.renga.bench.Rounds;
import dev.renga.bench.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** Option: {@code rounds}. It needs GNU time. */
public final class BootBenchmark implements Benchmark {
  private static final List<String> BARE =
      List.of(
          "bundles/platform/org.apache.felix.configadmin.jar",
          "bundles/platform/org.apache.felix.gogo.runtime.jar",
          "bundles/platform/org.apache.felix.gogo.command.jar");

  private static final class Side {
    private final List<String> command;
    private final String expected;
    private final List<Double> mebibytes = new ArrayList<>();

    Side(List<String> command, String expected) {
      this.command = command;
      this.expected = expected;
    }

    double seconds(Bench bench) throws IOException, InterruptedException {
      Path peak = bench.scratch("peak");
      List<String> timed = new ArrayList<>(List.of("time", "-f", "%M", "-o", peak.toString()));
      timed.addAll(command);
      long start = System.nanoTime();
      String output = bench.run(timed);
      double seconds = (System.nanoTime() - start) / 1e9;
      if (!output.contains(expected)) {
        throw new IOException(command.get(0) + " did not print " + expected);
      }
      mebibytes.add(Double.parseDouble(Files.readString(peak)) / 1024);
      return seconds;
    }

    double memory() {
      return Rounds.median(mebibytes.stream().mapToDouble(Double::doubleValue).toArray());
    }
  }

  @Override
  public void run(Bench bench) throws Exception {
    Path distribution = bench.distribution();
    String home = bench.scratch("home").toString();
    Side renga =
        new Side(
            List.of(distribution.resolve("bin/renga").toString(), "--home", home, "-c", "dev:tree"),
            "/dev/disk/virtio/0/raw");
    Side stock = new Side(stockFelix(bench), "Apache Felix Declarative Services");
    List<Callable<Double>> both = List.of(() -> renga.seconds(bench), () -> stock.seconds(bench));
    Rounds.medians(2, both);
    renga.mebibytes.clear();
    stock.mebibytes.clear();

    double[] seconds = Rounds.medians(bench.option("rounds", 15), both);
    bench.compare("time", seconds[0], seconds[1], "s", Target.atMost(1.3));
    bench.compare(
        "peak resident memory", renga.memory(), stock.memory(), "MiB", Target.atMost(1.6));
  }

  /** Felix's own launcher and Gogo's own shell, which stops at the end of its input. */
  private static List<String> stockFelix(Bench bench) throws IOException {
    Path bundles = Files.createDirectory(bench.scratch("bundle"));
    List<Path> jars = new ArrayList<>(List.of(Bench.library("org.apache.felix.gogo.shell")));
    Stream.concat(BareFelix.SCR.stream(), BARE.stream())
        .forEach(jar -> jars.add(bench.distribution().resolve(jar)));
    for (Path jar : jars) {
      Files.copy(jar, bundles.resolve(jar.getFileName()));
    }
    Path settings =
        Files.writeString(
            bench.scratch("felix.properties"), "felix.auto.deploy.action=install,start");
    return List.of(
        "sh",
        "-c",
        "echo lb | \"$@\"",
        "sh",
        Bench.javaProgram(),
        "-Dfelix.config.properties=" + settings.toUri(),
        "-jar",
        Bench.library("org.apache.felix.main").toString(),
        "-b",
        bundles.toString(),
        bench.scratch("felix-cache").toString());
  }
}
