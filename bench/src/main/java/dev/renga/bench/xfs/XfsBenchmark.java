package dev.renga.bench.xfs;

import dev.renga.bench.Bench;
import dev.renga.bench.Benchmark;
import dev.renga.bench.Rounds;
import dev.renga.bench.Target;
import dev.renga.disk.Disks;
import dev.renga.disk.Mount;
import dev.renga.embedded.InProcess;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Option: {@code rounds}. Each pass mounts afresh, so the code is warm and the block cache cold.
 */
public final class XfsBenchmark implements Benchmark {
  private static final int FOLDERS = 100;
  private static final int FILES = 100;
  private static final int ENTRIES = 9910;
  private static final String HEAD = "none\n0 0\nd--755 0 0\n";

  private final byte[] buffer = new byte[256 << 10];
  private final byte[] original = new byte[buffer.length];

  private interface Visit {
    void accept(Path file) throws IOException;
  }

  @Override
  public void run(Bench bench) throws Exception {
    Path source = bench.scratch("source");
    Path tree = image(bench, "tree", writeTree(source));
    Path empty = Files.createFile(bench.scratch("empty"));
    Path narrow = image(bench, "narrow", entries(ENTRIES, empty));
    Path wide = image(bench, "wide", entries(10 * ENTRIES, empty));
    String body = bench.scratch("body").toString();
    MessageDigest md5 = MessageDigest.getInstance("MD5");
    try (InProcess renga =
        new InProcess(bench.distribution(), bench.scratch("cache"), Map.of(), Set.of("disks"))) {
      Disks disks = renga.service(Disks.class);
      int files = FOLDERS * FILES;
      int rounds = bench.option("rounds", 7);
      double[] ms =
          warmMedians(
              rounds,
              () -> walk(disks, tree, files, file -> {}),
              () -> time(bench, "fsxfsinfo", "-H", tree.toString()));
      bench.compare("list a tree, beside fsxfsinfo", ms[0], ms[1], "ms", Target.atMost(1));
      ms =
          warmMedians(
              rounds,
              () -> walk(disks, tree, files, file -> digest(file, md5)),
              () -> time(bench, "fsxfsinfo", "-d", "-H", "-B", body, tree.toString()));
      bench.compare("MD5 of each file, beside fsxfsinfo", ms[0], ms[1], "ms", Target.atMost(1));
      ms =
          warmMedians(
              1,
              () ->
                  walk(
                      disks, tree, files, file -> compare(file, Path.of(source + file.toString()))),
              () -> time(bench, "grub-fstest", tree.toString(), "cmp", "/", source.toString()));
      bench.compare("compare each file, beside grub-fstest", ms[0], ms[1], "ms", Target.atMost(1));
      ms =
          warmMedians(
              2 * rounds,
              () -> walk(disks, wide, 10 * ENTRIES, file -> {}),
              () -> meanOfTenListings(disks, narrow));
      bench.compare("list ten times the entries", ms[0], ms[1], "ms", Target.atMost(12));
    }
  }

  private static double[] warmMedians(int rounds, Callable<Double> ours, Callable<Double> baseline)
      throws Exception {
    Rounds.medians(3, List.of(ours));
    return Rounds.medians(rounds, List.of(ours, baseline));
  }

  /** A single one is too short to meet its share of the collector's pauses. */
  private static double meanOfTenListings(Disks disks, Path image) throws IOException {
    double sum = 0;
    for (int i = 0; i < 10; i++) {
      sum += walk(disks, image, ENTRIES, file -> {});
    }
    return sum / 10;
  }

  /** Files of up to 16 KiB, and in each tenth folder one of 8 MiB. Returns the prototype. */
  private static String writeTree(Path source) throws IOException {
    Random random = new Random(1);
    StringBuilder prototype = new StringBuilder();
    for (int i = 0; i < FOLDERS; i++) {
      Path folder = Files.createDirectories(source.resolve("folder" + i));
      prototype.append(folder.getFileName()).append(" d--755 0 0\n");
      for (int j = 0; j < FILES; j++) {
        byte[] bytes = new byte[j == 0 && i % 10 == 0 ? 8 << 20 : 1 + random.nextInt(16 << 10)];
        random.nextBytes(bytes);
        prototype.append(line("file" + j, Files.write(folder.resolve("file" + j), bytes)));
      }
      prototype.append("$\n");
    }
    return prototype.toString();
  }

  private static String entries(int count, Path source) {
    return IntStream.range(0, count)
        .mapToObj(i -> line("file" + i, source))
        .collect(Collectors.joining());
  }

  private static String line(String name, Path source) {
    return name + " ---644 0 0 " + source + "\n";
  }

  private static Path image(Bench bench, String name, String entries) throws Exception {
    Path prototype = Files.writeString(bench.scratch(name + ".proto"), HEAD + entries + "$\n");
    Path image = bench.scratch(name + ".img");
    bench.run(
        List.of("mkfs.xfs", "-q", "-p", prototype.toString(), "-d", "file,size=1g,name=" + image));
    return image;
  }

  private static double time(Bench bench, String... command) throws Exception {
    long start = System.nanoTime();
    bench.run(List.of(command));
    return (double) (System.nanoTime() - start) / 1e6;
  }

  /** Reads every inode, and visits the regular files. */
  private static double walk(Disks disks, Path image, int expected, Visit visit)
      throws IOException {
    long start = System.nanoTime();
    int count = 0;
    try (Mount mount = disks.mount(image.toString());
        Stream<Path> files =
            Files.find(
                mount.fileSystem().getPath("/"),
                Integer.MAX_VALUE,
                (path, file) -> file.isRegularFile())) {
      for (Iterator<Path> rest = files.iterator(); rest.hasNext(); count++) {
        visit.accept(rest.next());
      }
    }
    if (count != expected) {
      throw new IOException("found " + count + " of " + expected + " files");
    }
    return (double) (System.nanoTime() - start) / 1e6;
  }

  private void digest(Path file, MessageDigest digest) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      for (int count = in.read(buffer); count > 0; count = in.read(buffer)) {
        digest.update(buffer, 0, count);
      }
    }
    digest.digest();
  }

  private void compare(Path file, Path source) throws IOException {
    try (InputStream ours = Files.newInputStream(file);
        InputStream theirs = Files.newInputStream(source)) {
      for (int count = buffer.length; count == buffer.length; ) {
        count = ours.readNBytes(buffer, 0, buffer.length);
        if (!Arrays.equals(
            buffer, 0, count, original, 0, theirs.readNBytes(original, 0, original.length))) {
          throw new IOException(file + " differs from its source");
        }
      }
    }
  }
}
