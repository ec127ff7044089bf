package dev.renga.bench.pack;

import dev.renga.bench.Bench;
import dev.renga.bench.Benchmark;
import dev.renga.bench.Rounds;
import dev.renga.bench.Target;
import dev.renga.packs.internal.Packer;
import dev.renga.packs.internal.Progress;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;

/**
 * Packs the distribution's bundles on every core and on one, beside pbzip2 on a tar of the same.
 * Options: rounds, threads, folder.
 */
public final class PackBenchmark implements Benchmark {
  @Override
  public void run(Bench bench) throws Exception {
    Path folder =
        Path.of(bench.option("folder", bench.distribution().resolve("bundles").toString()));
    int threads = bench.option("threads", Runtime.getRuntime().availableProcessors());
    Path tar = bench.scratch("plain.tar");
    Path pack = bench.scratch("pack.tar.bz2");
    bench.run(List.of("tar", "-cf", tar.toString(), "-C", folder.toString(), "."));
    double megabytes = Files.size(tar) / 1e6;
    Callable<Double> parallel = () -> megabytes / pack(pack, folder, threads);
    parallel.call();
    double[] speeds =
        Rounds.medians(
            bench.option("rounds", 5),
            List.of(
                parallel,
                () -> megabytes / pack(pack, folder, 1),
                () -> megabytes / pbzip2(bench, tar, threads),
                () -> megabytes / pbzip2(bench, tar, 1)));
    bench.run(List.of("tar", "-tf", pack.toString()));
    bench.compare(threads + " threads to one", speeds[0], speeds[1], "MB/s", Target.atLeast(1.6));
    bench.note(
        "pbzip2: %s against %s MB/s, ratio %s"
            .formatted(
                Bench.figure(speeds[2]),
                Bench.figure(speeds[3]),
                Bench.figure(speeds[2] / speeds[3])));
    bench.note(
        "%s MB became %s MB, and %s MB with pbzip2"
            .formatted(
                Bench.figure(megabytes),
                Bench.figure(Files.size(pack) / 1e6),
                Bench.figure(Files.size(bench.scratch("plain.tar.bz2")) / 1e6)));
  }

  private static double pack(Path pack, Path folder, int threads) throws IOException {
    long start = System.nanoTime();
    Packer.pack(pack, List.of(folder), threads, Progress.NONE);
    return (System.nanoTime() - start) / 1e9;
  }

  private static double pbzip2(Bench bench, Path tar, int threads)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    bench.run(List.of("pbzip2", "-9", "-k", "-f", "-p" + threads, tar.toString()));
    return (System.nanoTime() - start) / 1e9;
  }
}
