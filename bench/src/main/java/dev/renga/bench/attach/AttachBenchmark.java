package dev.renga.bench.attach;

import dev.renga.bench.Bench;
import dev.renga.bench.Benchmark;
import dev.renga.bench.Rounds;
import dev.renga.bench.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;

/** Options: {@code rounds}, and {@code equinox-rounds}, of which each takes long. */
public final class AttachBenchmark implements Benchmark {
  static final int DRIVERS = 1000;
  private static final int NODES = 10_000;

  @Override
  public void run(Bench bench) throws Exception {
    Callable<Double> ours = () -> seconds(bench, List.of("-Xmx128m"), RengaSide.class, NODES);
    Callable<Double> small = () -> seconds(bench, List.of(), RengaSide.class, NODES);
    Callable<Double> large = () -> seconds(bench, List.of(), RengaSide.class, 10 * NODES);
    double[] renga = Rounds.medians(bench.option("rounds", 5), List.of(ours, small, large));
    bench.note("10,000 nodes within -Xmx128m: " + Bench.figure(renga[0]) + " s");
    bench.compare("100,000 nodes against 10,000", renga[2], renga[1], "s", Target.atMost(12));

    int rounds = bench.option("equinox-rounds", 1);
    if (rounds > 0) {
      Callable<Double> theirs = () -> seconds(bench, List.of(), EquinoxSide.class, NODES);
      double equinox = Rounds.medians(rounds, List.of(theirs))[0];
      bench.compare(
          "against Equinox", NODES / renga[0], NODES / equinox, "nodes/s", Target.atLeast(20));
    }
  }

  private static double seconds(Bench bench, List<String> options, Class<?> side, int nodes)
      throws IOException, InterruptedException {
    Path cache = Files.createTempDirectory(bench.scratch(""), "cache");
    return Double.parseDouble(
        bench.run(Bench.java(options, side, bench.distribution(), cache, nodes)));
  }
}
