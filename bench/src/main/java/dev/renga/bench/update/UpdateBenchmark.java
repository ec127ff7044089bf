package dev.renga.bench.update;

import static java.util.Objects.requireNonNull;

import dev.renga.bench.BareFelix;
import dev.renga.bench.Bench;
import dev.renga.bench.Benchmark;
import dev.renga.bench.Rounds;
import dev.renga.bench.Target;
import dev.renga.devfs.BlockHandle;
import dev.renga.embedded.InProcess;
import dev.renga.manager.DeviceManager;
import java.io.ByteArrayInputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleException;

/** Option: {@code rounds}, the number of updates. As many again warm both sides up first. */
public final class UpdateBenchmark implements Benchmark {
  @Override
  public void run(Bench bench) throws Exception {
    Path distribution = bench.distribution();
    Path jar = distribution.resolve("bundles/drivers/virtio-block.jar");
    byte[] content = Files.readAllBytes(jar);
    Path image = Files.write(bench.scratch("disk.img"), new byte[1 << 20]);
    Map<String, String> machine =
        Map.of(DeviceManager.MACHINE_PROPERTY, "sim", "renga.machine.disk.0", image.toString());
    List<Path> jars = new ArrayList<>();
    Stream.concat(
            BareFelix.SCR.stream(),
            Stream.of("bundles/libraries/api.jar", "bundles/libraries/virtio.jar"))
        .forEach(name -> jars.add(distribution.resolve(name)));
    jars.add(jar);

    try (InProcess renga = new InProcess(distribution, bench.scratch("renga"), machine, Set.of());
        BareFelix felix = new BareFelix(bench.scratch("felix"), "");
        BlockHandle disk = renga.devfs().openBlock("disk/virtio/0/raw")) {
      Bundle bare = felix.start(jars);
      Bundle driver = renga.bundle("virtio-block");
      List<Callable<Double>> sides =
          List.of(
              () -> longestRead(renga, disk, driver, content),
              () -> update(bare, content, false),
              () -> update(bare, content, true));
      int rounds = bench.option("rounds", 200);
      Rounds.medians(rounds, sides);
      double[] millis = Rounds.medians(rounds, sides);
      bench.compare("against Bundle.update", millis[0], millis[1], "ms", Target.atMost(1.5));
      bench.note(
          "Felix until the new code is loaded: %s ms, ratio %s"
              .formatted(Bench.figure(millis[2]), Bench.figure(millis[0] / millis[2])));
    }
  }

  /** The longest that one read takes, of those that follow each other throughout an update. */
  private static double longestRead(
      InProcess renga, BlockHandle disk, Bundle driver, byte[] content) throws Exception {
    AtomicBoolean done = new AtomicBoolean();
    CountDownLatch reading = new CountDownLatch(1);
    FutureTask<Long> client =
        new FutureTask<>(
            () -> {
              ByteBuffer block = ByteBuffer.allocate(4096);
              long longest = 0;
              while (!done.get()) {
                long start = System.nanoTime();
                disk.read(block.clear(), 0);
                longest = Math.max(longest, System.nanoTime() - start);
                reading.countDown();
              }
              return longest;
            });
    new Thread(client).start();
    try {
      reading.await();
      driver.update(new ByteArrayInputStream(content));
      renga.settle();
    } finally {
      done.set(true);
    }
    return client.get() / 1e6;
  }

  private static double update(Bundle bundle, byte[] content, boolean load) throws BundleException {
    long start = System.nanoTime();
    bundle.update(new ByteArrayInputStream(content));
    if (load) {
      requireNonNull(bundle.getBundleContext().getService(bundle.getRegisteredServices()[0]));
    }
    return (System.nanoTime() - start) / 1e6;
  }
}
