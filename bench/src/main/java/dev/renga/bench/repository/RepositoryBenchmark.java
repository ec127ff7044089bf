package dev.renga.bench.repository;

import aQute.bnd.osgi.repository.SimpleIndexer;
import com.sun.net.httpserver.HttpServer;
import dev.renga.bench.Bench;
import dev.renga.bench.Benchmark;
import dev.renga.bench.EmptyDriver;
import dev.renga.bench.Rounds;
import dev.renga.bench.Target;
import dev.renga.driver.Match;
import java.io.File;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** Boots the simulator through the launcher with an index that bnd wrote, and with none. */
public final class RepositoryBenchmark implements Benchmark {
  private static final String INDEX = "index.xml.gz";
  private static final String RNG = "virtio-rng.jar";

  /** What bnd writes for a small driver. */
  private static final Map<String, String> NEEDS =
      Map.of(
          "Import-Package",
          "dev.renga.devfs;dev.renga.driver;dev.renga.hardware;version=\"[1.0,2)\"",
          "Require-Capability",
          "osgi.extender;filter:=\"(&(osgi.extender=osgi.component)(version>=1.5.0)(!(version>=2.0.0)))\","
              + "osgi.ee;filter:=\"(&(osgi.ee=JavaSE)(version=17))\"");

  @Override
  public void run(Bench bench) throws Exception {
    int drivers = bench.option("drivers", 5000);
    Path folder = Files.createDirectories(bench.scratch("repository"));
    Path rng = bench.distribution().resolve("extras").resolve(RNG);
    writeRepository(folder, rng, drivers);
    HttpServer server = serve(folder);
    try {
      // Every side drives the entropy device: the baseline from its folder, the others on demand.
      Path none = bench.scratch("none");
      Files.copy(rng, Files.createDirectories(none.resolve("drivers")).resolve(RNG));
      Path file = home(bench.scratch("file"), folder.resolve(INDEX).toString());
      Path http =
          home(
              bench.scratch("http"),
              "http://127.0.0.1:" + server.getAddress().getPort() + "/" + INDEX);
      List<Callable<Double>> boots =
          Stream.of(none, file, http)
              .<Callable<Double>>map(home -> () -> boot(bench, home))
              .toList();
      // The launcher may prepare the distribution at its very first run.
      launch(bench, bench.scratch("spare"), "dev:settle");
      double[] first = Rounds.medians(1, boots);
      Rounds.medians(1, boots);
      double[] warm = Rounds.medians(bench.option("rounds", 9), boots);
      for (Path home : List.of(file, http)) {
        // This fails for a name that the roster does not know.
        launch(bench, home, "driver:disable driver-" + (drivers - 1));
      }
      bench.compare(drivers + " drivers in a file", warm[1], warm[0], "ms", Target.atMost(1.5));
      bench.compare(drivers + " drivers on a server", warm[2], warm[0], "ms", Target.atMost(1.5));
      bench.note(
          "first boot of a home, which parses the index: %s (file) and %s (server) against %s ms"
              .formatted(Bench.figure(first[1]), Bench.figure(first[2]), Bench.figure(first[0])));
    } finally {
      server.stop(0);
    }
  }

  private static void writeRepository(Path folder, Path rng, int drivers) throws IOException {
    List<File> jars = new ArrayList<>(List.of(Files.copy(rng, folder.resolve(RNG)).toFile()));
    for (int n = 1; n < drivers; n++) {
      List<String> rules = new ArrayList<>();
      for (int i = 0; i <= n % 5; i++) {
        String match =
            n % 2 == 0
                ? "bus=fdt;compatible=\"vendor%d,chip%d-%d\"".formatted(n % 97, n, i)
                : "bus=pci;vendor-id=0x%x;device-id=0x%x".formatted(0x2000 + n % 97, 5 * n + i);
        rules.add(match + ";" + Match.COMPONENT + "=bench.Driver" + n);
      }
      byte[] jar = EmptyDriver.jar("driver-" + n, rules, NEEDS);
      jars.add(Files.write(folder.resolve("driver-" + n + ".jar"), jar).toFile());
    }
    new SimpleIndexer()
        .files(jars)
        .base(folder.toUri())
        .compress(true)
        .index(folder.resolve(INDEX).toFile());
  }

  /** Serves the two files that a boot wants, with an ETag as web servers give. */
  private static HttpServer serve(Path folder) throws IOException {
    HttpServer server =
        HttpServer.create(
            new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0), 0);
    for (String name : List.of(INDEX, RNG)) {
      byte[] content = Files.readAllBytes(folder.resolve(name));
      String tag = "\"" + content.length + "\"";
      server.createContext(
          "/" + name,
          exchange -> {
            try (exchange) {
              exchange.getResponseHeaders().set("ETag", tag);
              if (tag.equals(exchange.getRequestHeaders().getFirst("If-None-Match"))) {
                exchange.sendResponseHeaders(HttpURLConnection.HTTP_NOT_MODIFIED, -1);
              } else {
                exchange.sendResponseHeaders(HttpURLConnection.HTTP_OK, content.length);
                exchange.getResponseBody().write(content);
              }
            }
          });
    }
    server.start();
    return server;
  }

  private static Path home(Path home, String url) throws IOException {
    Path etc = Files.createDirectories(home.resolve("etc"));
    Files.writeString(etc.resolve("renga.repository-fleet.cfg"), "url = " + url + "\n");
    return home;
  }

  private static double boot(Bench bench, Path home) throws IOException, InterruptedException {
    long start = System.nanoTime();
    String entries = launch(bench, home, "devfs:ls");
    double millis = (System.nanoTime() - start) / 1e6;
    if (!entries.contains("virtio-rng")) {
      throw new IOException("the entropy driver did not attach in " + home);
    }
    return millis;
  }

  private static String launch(Bench bench, Path home, String command)
      throws IOException, InterruptedException {
    String renga = bench.distribution().resolve("bin/renga").toString();
    return bench.run(List.of(renga, "--home", home.toString(), "-c", command));
  }
}
