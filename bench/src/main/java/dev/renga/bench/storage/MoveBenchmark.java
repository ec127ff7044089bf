package dev.renga.bench.storage;

import dev.renga.bench.Bench;
import dev.renga.bench.Benchmark;
import dev.renga.bench.Rounds;
import dev.renga.bench.Target;
import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Disks;
import dev.renga.disk.Job;
import dev.renga.disk.Partition;
import dev.renga.disk.Shadow;
import dev.renga.embedded.InProcess;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.zip.CRC32C;

/**
 * A partition's move in an image file, against {@code dd} copying the same range and syncing it. It
 * runs in a JVM whose memory is a fraction of the partition's size.
 */
public final class MoveBenchmark implements Benchmark {
  private static final int MIB = 1 << 20;

  @Override
  public void run(Bench bench) throws Exception {
    List<String> memory = List.of("-Xmx64m", "-XX:MaxDirectMemorySize=40m");
    int size = bench.option("mib", 256);
    Path folder = Files.createDirectory(bench.scratch("move"));
    String figures =
        bench.run(
            Bench.java(
                memory,
                MoveBenchmark.class,
                bench.distribution(),
                folder,
                size,
                bench.option("rounds", 3)));
    bench.note(size + " MiB, with " + String.join(" ", memory));
    for (String line : figures.lines().toList()) {
      String[] words = line.split(" ", -1);
      bench.compare(
          "by " + words[0] + " KiB",
          Double.parseDouble(words[1]),
          Double.parseDouble(words[2]),
          "MiB/s",
          Target.atLeast(0.8));
    }
  }

  /**
   * Takes the distribution, a folder, the MiB and the rounds, and prints a line for each distance.
   */
  public static void main(String[] arguments) throws Exception {
    Path folder = Path.of(arguments[1]);
    long size = Long.parseLong(arguments[2]) * MIB;
    long home = size + MIB;
    Path ours = image(folder.resolve("ours.img"), home + size + MIB);
    Path theirs = image(folder.resolve("dd.img"), home + size + MIB);
    Map<String, String> properties =
        Map.of("renga.machine", "none", "renga.home", folder.toString());
    try (InProcess renga =
        new InProcess(
            Path.of(arguments[0]), folder.resolve("cache"), properties, Set.of("disks"))) {
      Disks disks = renga.service(Disks.class);
      try (Shadow shadow = disks.prepare(ours.toString())) {
        shadow.initialize(0, "gpt", "");
        shadow.create(OptionalLong.of(home), OptionalLong.of(size), "", "");
        finish(shadow.commit());
      }
      long sum = sum(renga, disks.lookUp(ours + ":1"));
      for (long distance : new long[] {size, size / 8, MIB, 4096}) {
        // Ours goes down and up in turn. Where they overlap, dd can only go down.
        AtomicBoolean away = new AtomicBoolean();
        double[] seconds =
            Rounds.medians(
                Integer.parseInt(arguments[3]),
                List.of(
                    () -> move(disks, ours, away.getAndSet(!away.get()) ? home : home - distance),
                    () -> dd(theirs, home, home - distance, size)));
        move(disks, ours, home);
        System.out.println(
            distance / 1024 + " " + size / seconds[0] / MIB + " " + size / seconds[1] / MIB);
      }
      if (sum != sum(renga, disks.lookUp(ours + ":1"))) {
        throw new IOException("the moves changed the data");
      }
    }
  }

  private static Path image(Path file, long size) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    byte[] bytes = new byte[MIB];
    try (RandomAccessFile image = new RandomAccessFile(file.toFile(), "rw")) {
      for (long at = 0; at < size; at += MIB) {
        random.nextBytes(bytes);
        image.write(bytes);
      }
      image.getFD().sync();
    }
    return file;
  }

  private static double move(Disks disks, Path image, long offset) throws Exception {
    try (Shadow shadow = disks.prepare(image.toString())) {
      shadow.move(1, offset);
      long start = System.nanoTime();
      finish(shadow.commit());
      return (System.nanoTime() - start) / 1e9;
    }
  }

  private static void finish(List<Job> jobs) throws Exception {
    for (Job job : jobs) {
      if (!job.await(Duration.ofMinutes(10)) || job.state() != Job.State.DONE) {
        throw new IOException(
            job.description() + ": " + job.failure().orElse(job.state().toString()));
      }
    }
  }

  private static double dd(Path image, long from, long to, long size) throws Exception {
    long start = System.nanoTime();
    Process dd =
        new ProcessBuilder(
                "dd",
                "if=" + image,
                "of=" + image,
                "bs=1M",
                "skip=" + from,
                "seek=" + to,
                "count=" + size,
                "iflag=skip_bytes,count_bytes",
                "oflag=seek_bytes",
                "conv=notrunc,fdatasync",
                "status=none")
            .inheritIO()
            .start();
    if (!dd.waitFor(10, TimeUnit.MINUTES) || dd.exitValue() != 0) {
      dd.destroyForcibly();
      throw new IOException("dd failed");
    }
    return (System.nanoTime() - start) / 1e9;
  }

  private static long sum(InProcess renga, Partition partition) throws IOException {
    CRC32C crc = new CRC32C();
    try (BlockHandle handle = renga.devfs().openBlock(partition.path())) {
      for (ByteBuffer bytes = ByteBuffer.allocate(MIB); handle.read(bytes.clear()) > 0; ) {
        crc.update(bytes.flip());
      }
    }
    return crc.getValue();
  }
}
