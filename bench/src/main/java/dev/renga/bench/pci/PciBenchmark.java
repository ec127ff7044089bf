package dev.renga.bench.pci;

import dev.renga.bench.Bench;
import dev.renga.bench.Benchmark;
import dev.renga.bench.Rounds;
import dev.renga.bench.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;

/**
 * A QEMU machine's boot with its PCI bus and spare ports, and without. Options: rounds, machine.
 */
public final class PciBenchmark implements Benchmark {
  @Override
  public void run(Bench bench) throws Exception {
    Path bare = bench.scratch("bare");
    Files.writeString(
        Files.createDirectories(bare.resolve("etc")).resolve("renga.roster.cfg"),
        "disabled = pci\n");
    List<Callable<Double>> both =
        List.of(() -> boot(bench, bench.scratch("plain"), true), () -> boot(bench, bare, false));
    Rounds.medians(1, both);
    double[] seconds = Rounds.medians(bench.option("rounds", 11), both);
    bench.compare("boot", seconds[0], seconds[1], "s", Target.atMost(1.1));
  }

  private static double boot(Bench bench, Path home, boolean pci)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    String tree =
        bench.run(
            List.of(
                "env",
                "RENGA_JAVA_OPTS=" + (pci ? "" : "-Drenga.machine.qemu.ports=0"),
                bench.distribution().resolve("bin/renga").toString(),
                "--home=" + home,
                "--machine=" + bench.option("machine", "qemu-arm"),
                "-c",
                "dev:tree"));
    double seconds = (System.nanoTime() - start) / 1e9;
    if (!tree.contains("/dev/disk/virtio/0/raw") || tree.contains("pci-bridge") != pci) {
      throw new IOException("the machine did not boot as it should:\n" + tree);
    }
    return seconds;
  }
}
