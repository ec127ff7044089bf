package dev.renga.itests.model;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.itests.fixture.Board;
import dev.renga.itests.fixture.Embedded;
import dev.renga.itests.fixture.Jars;
import dev.renga.manager.NodeState;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Registration;
import dev.renga.roster.Rule;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.osgi.framework.Bundle;
import org.osgi.framework.wiring.FrameworkWiring;

/** Random changes from several threads at once, in a real framework with the real roster. */
@Timeout(300)
class FelixModelIT {
  private static final int THREADS = 4;
  private static final List<String> KINDS = List.of("a", "b", "leaf");
  private static final List<String> HABITS = List.of("plain", "bus", "declines", "plain");

  private record Spec(String name, String kind, int score, String habit) {
    InputStream jar(int version) throws IOException {
      return Jars.scripted(
          name, "1.0." + version, "bus=test;kind=" + kind + ";score=" + score, habit);
    }
  }

  @TempDir Path folder;
  private Embedded renga;

  // The final lists. Each thread changes its own nodes and drivers, which meet those of the others.
  private final Map<String, String> kinds = new ConcurrentHashMap<>();
  private final Map<String, Spec> drivers = new ConcurrentHashMap<>();
  private final Set<String> disabled = ConcurrentHashMap.newKeySet();

  private final Map<String, Registration> claims = new ConcurrentHashMap<>();

  private final Map<String, NodeHandle> handles = new ConcurrentHashMap<>();
  private final Map<String, Bundle> bundles = new ConcurrentHashMap<>();
  private final AtomicInteger version = new AtomicInteger();

  @Test
  void everyRoundEndsInTheStateThatTheFinalListsCallFor() throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(THREADS);
    try (Embedded running = new Embedded(Board.NONE, folder, Map.of())) {
      renga = running;
      for (int round = 0; round < Integer.getInteger("renga.rounds", 30); round++) {
        List<Future<?>> threads = new ArrayList<>();
        for (int i = 0; i < THREADS; i++) {
          int thread = i;
          Random random = new Random(round * 1_000_003L + thread);
          threads.add(pool.submit(() -> changeThings(thread, random)));
        }
        for (Future<?> thread : threads) {
          thread.get(2, TimeUnit.MINUTES);
        }
        renga.manager().resume();
        renga.settle();
        check("round " + round);
      }
    } finally {
      pool.shutdownNow();
    }
  }

  private void check(String round) {
    Map<String, String> expected = new TreeMap<>();
    kinds.forEach(
        (path, kind) ->
            best(path, kind)
                .ifPresent(
                    spec -> {
                      expected.put(path, spec.name);
                      if (spec.habit.equals("bus")) {
                        best(path + "/leaf", "leaf")
                            .ifPresent(leaf -> expected.put(path + "/leaf", leaf.name));
                      }
                    }));
    Map<String, String> actual = new TreeMap<>();
    renga.manager().nodes().stream()
        .filter(node -> node.path().matches("/n[0-9].*") && node.state() == NodeState.ATTACHED)
        .forEach(node -> actual.put(node.path(), node.driver().orElseThrow()));
    assertThat(actual).as(round).isEqualTo(expected);
    assertThat(
            bundles.keySet().stream().filter(name -> bundles.get(name).getState() == Bundle.ACTIVE))
        .as(round + ": active bundles")
        .containsExactlyInAnyOrderElementsOf(new HashSet<>(expected.values()));
    assertThat(
            renga.devfs().list().stream()
                .filter(entry -> entry.path().startsWith("/dev/scripted/")))
        .hasSize(expected.size());
  }

  private Optional<Spec> best(String path, String kind) {
    return drivers.values().stream()
        .filter(
            spec ->
                spec.kind.equals(kind)
                    && !spec.habit.equals("declines")
                    && !claims.containsKey(path))
        .filter(spec -> !disabled.contains(spec.name))
        .min(Comparator.comparingInt((Spec spec) -> -spec.score).thenComparing(Spec::name));
  }

  private Void changeThings(int thread, Random random) throws Exception {
    for (int step = 0; step < 15; step++) {
      String own = "" + thread + random.nextInt(2);
      switch (random.nextInt(12)) {
        case 0, 1 -> plugOrUnplug("/n" + own, random);
        case 2 -> claimOrRelease("/n" + own);
        case 3 -> {
          if (random.nextBoolean()) {
            renga.manager().suspend();
          }
          renga.manager().resume();
        }
        default -> changeDriver("d" + own, random);
      }
    }
    return null;
  }

  private void plugOrUnplug(String path, Random random) {
    if (kinds.remove(path) == null) {
      kinds.put(path, KINDS.get(random.nextInt(2)));
      handles.put(
          path,
          renga
              .manager()
              .register(
                  NodeSpec.builder(
                          path.substring(1), Attributes.ofBus("test").with("kind", kinds.get(path)))
                      .build()));
    } else {
      handles.remove(path).unplug();
    }
  }

  private void claimOrRelease(String path) {
    Registration claim = claims.remove(path);
    if (claim == null) {
      claims.put(path, renga.roster().add(Rule.claim(path)));
    } else {
      claim.close();
    }
  }

  private void changeDriver(String name, Random random) throws Exception {
    String kind = KINDS.get(random.nextInt(KINDS.size()));
    String habit = HABITS.get(random.nextInt(HABITS.size()));
    Spec spec =
        new Spec(
            name,
            kind,
            100 + random.nextInt(3),
            kind.equals("leaf") && habit.equals("bus") ? "plain" : habit);
    Bundle bundle = bundles.get(name);
    int choice = random.nextInt(8);
    if (bundle == null) {
      drivers.put(name, spec);
      bundles.put(name, renga.context().installBundle(name, spec.jar(version.incrementAndGet())));
    } else if (choice < 3) {
      drivers.put(name, spec);
      bundle.update(spec.jar(version.incrementAndGet()));

    } else if (choice == 3) {
      drivers.remove(name);

      bundles.remove(name).uninstall();
    } else if (choice < 6) {
      boolean enable = !disabled.add(name) && disabled.remove(name);
      renga.roster().setEnabled(name, enable);
    } else {
      CountDownLatch done = new CountDownLatch(1);
      renga
          .context()
          .getBundle()
          .adapt(FrameworkWiring.class)
          .refreshBundles(List.of(bundle), event -> done.countDown());
      done.await();
    }
  }
}
