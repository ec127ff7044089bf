package dev.renga.bench.cache;

import dev.renga.bench.Bench;
import dev.renga.bench.Benchmark;
import dev.renga.bench.Rounds;
import dev.renga.bench.Target;
import dev.renga.cache.Block;
import dev.renga.cache.BlockCache;
import dev.renga.cache.BlockCaches;
import dev.renga.devfs.BlockHandle;
import dev.renga.embedded.InProcess;
import dev.renga.manager.DeviceManager;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;

/** Option: {@code rounds}. Each block starts with its number, which every read checks. */
public final class CacheBenchmark implements Benchmark {
  private static final int BLOCK = 4096;
  private static final int BLOCKS = 65_536;
  private static final int HOT_BLOCKS = 4096;
  private static final int READS = 200_000;
  private static final int RUN = 256;

  private interface Read {
    long numberIn(long block) throws IOException;
  }

  @Override
  public void run(Bench bench) throws Exception {
    Path image = bench.scratch("disk.img");
    try (OutputStream out = Files.newOutputStream(image)) {
      for (long block = 0; block < BLOCKS; block++) {
        out.write(ByteBuffer.allocate(BLOCK).putLong(block).array());
      }
    }
    Map<String, String> machine =
        Map.of(DeviceManager.MACHINE_PROPERTY, "sim", "renga.machine.disk.0", image.toString());
    try (InProcess renga =
            new InProcess(bench.distribution(), bench.scratch("cache"), machine, Set.of("cache"));
        BlockHandle disk = renga.devfs().openBlock("disk/virtio/0/raw");
        BlockCache cache = renga.service(BlockCaches.class).open(disk, BLOCK, "bench");
        FileChannel file = FileChannel.open(image)) {
      ByteBuffer buffer = ByteBuffer.allocateDirect(BLOCK);
      Read copied =
          block -> {
            try (Block held = cache.get(block)) {
              return buffer.clear().put(held.bytes()).getLong(0);
            }
          };
      Read channel = block -> file.read(buffer.clear(), block * BLOCK) < 0 ? -1 : buffer.getLong(0);
      double[] rates =
          warmMedians(
              bench,
              List.of(
                  () -> readsPerSecond(block -> numberIn(cache, block)),
                  () -> readsPerSecond(channel),
                  () -> readsPerSecond(copied)));
      bench.compare("cached read", rates[0], rates[1], "blocks/s", Target.atLeast(3));
      bench.note("with the block copied out: ratio " + Bench.figure(rates[2] / rates[1]));

      // The disk is four times the budget, so no scan finds a block of the one before.
      double[] scans = warmMedians(bench, List.of(() -> scan(cache), () -> scan(disk)));
      bench.compare("prefetched scan", scans[0], scans[1], "MiB/s", Target.atLeast(0.8));
    }
  }

  private static double[] warmMedians(Bench bench, List<Callable<Double>> sides) throws Exception {
    Rounds.medians(3, sides);
    return Rounds.medians(bench.option("rounds", 7), sides);
  }

  private static long numberIn(BlockCache cache, long block) throws IOException {
    try (Block held = cache.get(block)) {
      return held.bytes().getLong(0);
    }
  }

  private static void check(long block, long found) throws IOException {
    if (found != block) {
      throw new IOException("block " + block + " read as block " + found);
    }
  }

  private static double readsPerSecond(Read read) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    long start = System.nanoTime();
    for (int i = 0; i < READS; i++) {
      long block = random.nextInt(HOT_BLOCKS);
      check(block, read.numberIn(block));
    }
    return READS * 1e9 / (double) (System.nanoTime() - start);
  }

  private static double scan(BlockCache cache) throws IOException {
    long start = System.nanoTime();
    for (long block = 0; block < BLOCKS; block++) {
      if (block % RUN == 0) {
        cache.prefetch(block, 4 * RUN);
      }
      check(block, numberIn(cache, block));
    }
    return mibPerSecond(start);
  }

  private static double scan(BlockHandle disk) throws IOException {
    ByteBuffer run = ByteBuffer.allocateDirect(RUN * BLOCK);
    long start = System.nanoTime();
    for (long block = 0; block < BLOCKS; block++) {
      if (block % RUN == 0) {
        disk.read(run.clear(), block * BLOCK);
      }
      check(block, run.getLong((int) (block % RUN) * BLOCK));
    }
    return mibPerSecond(start);
  }

  private static double mibPerSecond(long start) {
    return (double) BLOCKS * BLOCK / (1 << 20) * 1e9 / (double) (System.nanoTime() - start);
  }
}
