package dev.renga.bench.io;

import dev.renga.bench.Bench;
import dev.renga.bench.Benchmark;
import dev.renga.bench.Rounds;
import dev.renga.bench.Target;
import dev.renga.embedded.InProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Runs {@code devfs:bench} in the real program, and the baseline, in turns. Options: {@code
 * rounds}, {@code seconds} for each turn, and {@code idle} seconds.
 */
public final class IoBenchmark implements Benchmark {
  static final String DISK = "/dev/disk/virtio/0/raw";

  private static final Target LEVEL = Target.atLeast(0.9);
  private static final List<Load> LOADS =
      List.of(new Load(1, 4 << 10), new Load(32, 4 << 10), new Load(8, 128 << 10));

  private record Load(int depth, int block) {
    @Override
    public String toString() {
      return (block >> 10) + " KiB at depth " + depth;
    }
  }

  /** A program that runs beside the measurements. */
  private record Daemon(Process process) implements AutoCloseable {
    static Daemon start(Path sign, Path log, List<String> command) throws IOException {
      Process process =
          new ProcessBuilder(command)
              .redirectErrorStream(true)
              .redirectOutput(log.toFile())
              .start();
      InProcess.await(sign.toString(), () -> Files.exists(sign) || !process.isAlive());
      if (!process.isAlive()) {
        throw new IOException(command.get(0) + " failed: " + Files.readString(log).strip());
      }
      return new Daemon(process);
    }

    @Override
    public void close() {
      process.destroy();
      process.onExit().completeOnTimeout(process, 30, TimeUnit.SECONDS).join().destroyForcibly();
    }
  }

  @Override
  @SuppressWarnings("try") // The daemons are reached through their sockets.
  public void run(Bench bench) throws Exception {
    Path baseline = bench.compile("vhost-blk-baseline");
    try (Daemon backEnd = backEnd(bench)) {
      try (Daemon renga = renga(bench)) {
        for (Load load : LOADS) {
          compare(bench, baseline, load);
        }
      }
      List<String> costs =
          Bench.java(
              List.of(),
              Costs.class,
              bench.distribution(),
              bench.scratch("cache"),
              bench.scratch("renga.sock"),
              bench.option("idle", 5));
      bench.run(costs).lines().forEach(bench::note);
    }
  }

  /** An export serves one driver at a time, so the one disk and thread have two. */
  private static Daemon backEnd(Bench bench) throws IOException {
    List<String> command = new ArrayList<>(List.of("qemu-storage-daemon", "--blockdev"));
    command.add("driver=null-co,node-name=d,size=1073741824,read-zeroes=on");
    for (String user : List.of("baseline", "renga")) {
      String socket = bench.scratch(user + ".sock").toString().replace(",", ",,");
      command.add("--export");
      command.add(
          "type=vhost-user-blk,id=%s,node-name=d,addr.type=unix,addr.path=%s,writable=on"
              .formatted(user, socket));
    }
    Path ready = bench.scratch("back-end.pid");
    command.addAll(List.of("--pidfile", ready.toString()));
    return Daemon.start(ready, bench.scratch("back-end.log"), command);
  }

  private static Daemon renga(Bench bench) throws IOException {
    Path home = bench.scratch("home");
    String socket = bench.scratch("renga.sock").toString();
    return Daemon.start(
        home.resolve("run/control"),
        bench.scratch("renga.log"),
        List.of(
            launcher(bench),
            "--daemon",
            "--home",
            home.toString(),
            "--machine",
            "none",
            "--vhost-user-blk",
            socket));
  }

  private static void compare(Bench bench, Path baseline, Load load) throws Exception {
    int rounds = bench.option("rounds", 5);
    String seconds = bench.option("seconds", "2");
    String command =
        "devfs:bench %s --depth %s --block %s --seconds %s --json"
            .formatted(DISK, load.depth, load.block, seconds);
    List<String> ours =
        List.of(launcher(bench), "ctl", "--home", bench.scratch("home").toString(), command);
    List<String> theirs =
        List.of(
            baseline.toString(),
            bench.scratch("baseline.sock").toString(),
            String.valueOf(load.depth),
            String.valueOf(load.block),
            seconds);
    List<String> reports = new ArrayList<>();
    double[] iops =
        Rounds.medians(
            rounds,
            List.of(
                () -> {
                  reports.add(bench.run(ours));
                  return field(reports.get(reports.size() - 1), "iops");
                },
                () -> Double.parseDouble(bench.run(theirs).split(" ", 2)[0])));
    bench.compare(load.toString(), iops[0], iops[1], "IOPS", LEVEL);
    bench.note(
        "  latency: p50 %s us, p99 %s us"
            .formatted(median(reports, "p50Micros"), median(reports, "p99Micros")));
  }

  private static String median(List<String> reports, String key) {
    return Bench.figure(Rounds.median(reports.stream().mapToDouble(r -> field(r, key)).toArray()));
  }

  private static double field(String json, String key) {
    Matcher number = Pattern.compile('"' + key + "\": *([0-9.]+)").matcher(json);
    if (!number.find()) {
      throw new IllegalStateException("devfs:bench gave no " + key + ": " + json);
    }
    return Double.parseDouble(number.group(1));
  }

  private static String launcher(Bench bench) {
    return bench.distribution().resolve("bin/renga").toString();
  }
}
