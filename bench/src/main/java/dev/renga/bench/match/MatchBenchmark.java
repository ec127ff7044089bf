package dev.renga.bench.match;

import dev.renga.bench.Bench;
import dev.renga.bench.Benchmark;
import dev.renga.bench.EmptyDriver;
import dev.renga.bench.Rounds;
import dev.renga.bench.Target;
import dev.renga.driver.Match;
import dev.renga.embedded.InProcess;
import dev.renga.node.Attributes;
import dev.renga.roster.Roster;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleException;
import org.osgi.framework.wiring.BundleRevision;

/** Installs a bundle for each of Linux's modules, and asks the roster what libkmod is asked. */
public final class MatchBenchmark implements Benchmark {
  private static final long ROUND_NANOS = 300_000_000;
  private static final int DIFFERENCES_SHOWN = 10;

  @Override
  public void run(Bench bench) throws Exception {
    Path corpus = Path.of(bench.option("corpus", bench.source("bench/corpus").toString()));
    Path table = corpus.resolve("modules/modules.alias");
    if (!Files.exists(table)) {
      throw new IOException(
          "there is no " + table + "; run bench/fetch-corpus, or give corpus=DIR");
    }
    Kmod kmod = new Kmod(bench, corpus.resolve("modules"));
    Aliases aliases = new Aliases(table);
    List<Path> boards = Boards.in(corpus.resolve("dtbs"));
    List<Device> nodes = new ArrayList<>();
    for (Path board : boards) {
      nodes.addAll(Boards.nodesOf(board));
    }
    bench.note(
        "%d rules of %d drivers; %d boards with %d nodes; left out as no device's alias: %s"
            .formatted(
                aliases.clauses.values().stream().mapToInt(Set::size).sum(),
                aliases.clauses.size(),
                boards.size(),
                nodes.size(),
                aliases.leftOut));
    List<Device> pci = aliases.devices(IdBus.PCI);
    List<Device> usb = aliases.devices(IdBus.USB);
    try (InProcess renga =
        new InProcess(
            bench.distribution(),
            bench.scratch("cache"),
            Map.of("renga.machine", "none"),
            Set.of())) {
      replaceDrivers(renga, aliases);
      Roster roster = renga.roster();
      if (!bench.option("check", "yes").equals("no")) {
        check(bench, "boards", nodes, roster, kmod);
        check(bench, "PCI", pci, roster, kmod);
        check(bench, "USB", usb, roster, kmod);
      }
      if (bench.option("rounds", 5) > 0) {
        nodes.removeIf(node -> node.attributes().values("compatible").isEmpty());
        double[] rates = rates(bench, nodes, roster, kmod);
        bench.compare(
            nodes.size() + " nodes with compatible",
            rates[0],
            rates[1],
            "look-ups a second",
            Target.atLeast(500));
        report(bench, pci.size() + " PCI devices", rates(bench, pci, roster, kmod));
        report(bench, usb.size() + " USB devices", rates(bench, usb, roster, kmod));
      }
    }
  }

  private static void replaceDrivers(InProcess renga, Aliases aliases)
      throws IOException, BundleException, InterruptedException {
    for (Bundle bundle : renga.context().getBundles()) {
      if (!bundle.adapt(BundleRevision.class).getCapabilities(Match.NAMESPACE).isEmpty()) {
        bundle.uninstall();
      }
    }
    for (Map.Entry<String, Set<String>> module : aliases.clauses.entrySet()) {
      byte[] jar = EmptyDriver.jar(module.getKey(), module.getValue(), Map.of());
      renga.context().installBundle(module.getKey(), new ByteArrayInputStream(jar));
    }
    renga.settle();
    if (!renga.roster().problems().isEmpty()) {
      throw new IOException(renga.roster().problems().get(0));
    }
  }

  /** Asks the roster of every device, and libkmod of each distinct one. */
  private static void check(
      Bench bench, String what, List<Device> devices, Roster roster, Kmod kmod)
      throws IOException, InterruptedException {
    Map<String, Set<String>> theirs =
        kmod.modules(devices.stream().map(Device::modalias).distinct().toList());
    Set<String> differences = new TreeSet<>();
    int matched = 0;
    for (Device device : devices) {
      Set<String> ours = new TreeSet<>();
      roster.candidates(device.attributes()).forEach(one -> ours.add(one.driver().orElseThrow()));
      matched += ours.isEmpty() ? 0 : 1;
      if (!ours.equals(theirs.get(device.modalias()))) {
        differences.add(
            device.modalias() + ": " + ours + " against " + theirs.get(device.modalias()));
      }
    }
    if (!differences.isEmpty()) {
      differences.stream().limit(DIFFERENCES_SHOWN).forEach(bench::note);
      throw new IOException(
          what
              + ": "
              + differences.size()
              + " distinct devices get other drivers than from libkmod");
    }
    bench.note(
        "%s: the same drivers for all %d devices (%d distinct; %d have a driver)"
            .formatted(what, devices.size(), theirs.size(), matched));
  }

  private static double[] rates(Bench bench, List<Device> devices, Roster roster, Kmod kmod)
      throws Exception {
    Attributes[] nodes = devices.stream().map(Device::attributes).toArray(Attributes[]::new);
    long expected = pass(roster, nodes);
    Random random = new Random(1);
    int sample = bench.option("sample", 500);
    Callable<Double> ours =
        () -> {
          long start = System.nanoTime();
          long lookUps = 0;
          do {
            if (pass(roster, nodes) != expected) {
              throw new IOException("the roster's answers changed between passes");
            }
            lookUps += nodes.length;
          } while (System.nanoTime() - start < ROUND_NANOS);
          return lookUps * 1e9 / (System.nanoTime() - start);
        };
    Callable<Double> theirs =
        () ->
            kmod.rate(
                random
                    .ints(sample, 0, nodes.length)
                    .mapToObj(at -> devices.get(at).modalias())
                    .toList());
    ours.call();
    return Rounds.medians(bench.option("rounds", 5), List.of(ours, theirs));
  }

  /** Looks every node up, and counts the candidates. */
  private static long pass(Roster roster, Attributes[] nodes) {
    long candidates = 0;
    for (Attributes node : nodes) {
      candidates += roster.candidates(node).size();
    }
    return candidates;
  }

  private static void report(Bench bench, String what, double[] rates) {
    bench.note(
        "%s: %s against %s look-ups a second, ratio %s"
            .formatted(
                what,
                Bench.figure(rates[0]),
                Bench.figure(rates[1]),
                Bench.figure(rates[0] / rates[1])));
  }
}
