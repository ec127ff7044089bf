package dev.renga.console.internal;

import dev.renga.console.Arguments;
import dev.renga.console.CommandException;
import dev.renga.console.Json;
import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockQueue;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import org.apache.felix.service.command.Descriptor;

/** {@code devfs:bench}: a client of the block queue like any other. It never writes. */
final class DevfsBench extends RengaCommand {
  private static final Duration USUAL_TIME = Duration.ofSeconds(3);
  private static final Duration LONGEST = Duration.ofDays(1);
  private static final long USUAL_DEPTH = 32;
  private static final long USUAL_BLOCK = 4096;

  DevfsBench(String name, Services services) {
    super(name, services);
  }

  @Descriptor("measure random reads of a disk")
  public void bench(
      @Descriptor(
              """
              PATH [--depth N] [--block BYTES] [--seconds N] [--warm-up SECONDS] [--json]
                    PATH               a disk's devfs path, or any unambiguous end of it
                    --depth N          how many reads are in flight; 32 by default
                    --block BYTES      the size of each, which may end in K or M; 4K by default
                    --seconds N        how long to measure; 3 by default
                    --warm-up SECONDS  how long to read before that; by default 1 to 10, until the JIT rests
                    --json             print JSON\
              """)
          Arguments arguments)
      throws IOException, InterruptedException {
    long depth = arguments.size("--depth").orElse(USUAL_DEPTH);
    if (depth < 1 || depth > BlockQueue.MAX_DEPTH) {
      throw arguments.error("--depth is from 1 to " + BlockQueue.MAX_DEPTH);
    }
    Duration time = arguments.seconds("--seconds").orElse(USUAL_TIME);
    Optional<Duration> warmUp =
        arguments.seconds("--warm-up").or(() -> Optional.of(time).filter(t -> t.toSeconds() < 1));
    if (time.isZero()
        || time.compareTo(LONGEST) > 0
        || warmUp.orElse(time).compareTo(LONGEST) > 0) {
      throw arguments.error("a run takes more than 0 seconds, and at most a day");
    }
    String path =
        OpenDevice.resolve(services, arguments.text("PATH"), services.devicePaths()::resolve);
    if (services.manager().isSuspended()) {
      throw new CommandException("the drivers are suspended; run power:resume first");
    }
    try (BlockHandle disk = services.devfs().openBlock(path)) {
      long block = arguments.size("--block").orElse(Math.max(USUAL_BLOCK, disk.blockSize()));
      checkBlock(path, disk, block, depth);
      try (BlockQueue queue = disk.openQueue((int) depth, (int) block)) {
        RandomReads reads = new RandomReads(queue, disk.size());
        Latencies uncounted = new Latencies();
        Latencies latencies = new Latencies();
        long warmUpNanos =
            warmUp.isPresent()
                ? reads.run(warmUp.get(), uncounted)
                : WarmUp.untilCompiled(
                    step -> reads.run(step, uncounted), reads::turns, WarmUp.compiler());
        double seconds = reads.run(time, latencies) / 1e9;
        if (latencies.count() == 0) {
          throw new CommandException(path + " finished no read in " + Arguments.format(time));
        }
        report(arguments, path, queue, latencies, seconds, warmUpNanos / 1e9);
      }
    }
  }

  private static void checkBlock(String path, BlockHandle disk, long block, long depth)
      throws IOException {
    if (block == 0 || block % disk.blockSize() != 0) {
      throw new CommandException(
          "--block must be one or more of the " + disk.blockSize() + "-byte blocks of " + path);
    }
    if (block > disk.size()) {
      throw new CommandException("--block is larger than the " + disk.size() + " bytes of " + path);
    }
    if (block > BlockQueue.MAX_BYTES / depth) {
      throw new CommandException(
          "--depth times --block can be at most " + Words.bytes(BlockQueue.MAX_BYTES));
    }
  }

  private static void report(
      Arguments arguments,
      String path,
      BlockQueue queue,
      Latencies latencies,
      double seconds,
      double warmUp) {
    double iops = latencies.count() / seconds;
    double mibPerSecond = iops * queue.bufferSize() / (1 << 20);
    double p50 = latencies.quantile(0.5) / 1000;
    double p99 = latencies.quantile(0.99) / 1000;
    if (arguments.wantsJson()) {
      Json json =
          new Json()
              .with("iops", Math.round(iops))
              .with("mibPerSecond", rounded(mibPerSecond))
              .with("p50Micros", rounded(p50))
              .with("p99Micros", rounded(p99))
              .with("path", path)
              .with("depth", queue.depth())
              .with("block", queue.bufferSize())
              .with("seconds", rounded(seconds))
              .with("warmUpSeconds", rounded(warmUp))
              .with("requests", latencies.count())
              .with("zeroCopy", queue.isZeroCopy());
      arguments.out().json(json);
      return;
    }
    String block = Words.bytes(queue.bufferSize());
    String copied = queue.isZeroCopy() ? "" : ", copied";
    arguments
        .out()
        .line(
            String.format(
                Locale.ROOT,
                "%,.0f IOPS, %,.1f MiB/s, p50 %,.1f us, p99 %,.1f us (%s at depth %d%s)",
                iops,
                mibPerSecond,
                p50,
                p99,
                block,
                queue.depth(),
                copied));
  }

  private static BigDecimal rounded(double value) {
    return BigDecimal.valueOf(value).setScale(3, RoundingMode.HALF_UP);
  }
}
