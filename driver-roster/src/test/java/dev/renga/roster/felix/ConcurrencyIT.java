package dev.renga.roster.felix;

import static dev.renga.roster.felix.StandInManager.node;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.roster.Candidate;
import dev.renga.roster.felix.probe.Probe;
import dev.renga.spi.DriverSource;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.BundleException;
import org.osgi.framework.SynchronousBundleListener;
import org.osgi.framework.hooks.bundle.EventHook;

class ConcurrencyIT extends InFelix {
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final CompletableFuture<Boolean> go = new CompletableFuture<>();

  @AfterEach
  void endThreads() {
    go.complete(true);
    threads.shutdownNow();
  }

  private Candidate best(String bus) {
    return source.candidates(node(bus)).get(0);
  }

  /** Runs a call on another thread, and returns once that waits for something. */
  private <T> Future<T> blocked(Callable<T> call) throws Exception {
    CompletableFuture<Thread> thread = new CompletableFuture<>();
    Future<T> result =
        threads.submit(() -> thread.complete(Thread.currentThread()) ? call.call() : null);
    await("the call blocks", () -> thread.get().getState().name().endsWith("WAITING"));
    assertThat(result).isNotDone();
    return result;
  }

  private Future<?> updateUntilEviction(Bundle disk) throws Exception {
    Probe.REACTIONS.put("evict disk-1", go::join);
    Future<?> update =
        threads.submit(
            () -> {
              disk.update(TestJar.driver("disk", "2").stream());
              return null;
            });
    await("it is evicted", () -> Probe.EVENTS.contains("evict disk-1"));
    return update;
  }

  @Test
  void aLoadDuringAnUpdateWaitsAndThenFailsAsOutOfDate() throws Exception {
    Future<?> update = updateUntilEviction(attach("disk"));
    Candidate old = best("disk");
    Future<DriverSource.Lease> load = blocked(() -> source.load(old));
    go.complete(true);

    assertThat(load)
        .failsWithin(Duration.ofMinutes(1))
        .withThrowableThat()
        .withMessageContaining("disk has been replaced");
    assertThat(best("disk").provider().get().version()).isEqualTo("2.0.0");
    update.get();
  }

  @Test
  void settleDoesNotReturnInTheMiddleOfAnUpdate() throws Exception {
    Bundle disk = attach("disk");
    Future<?> update = updateUntilEviction(disk);
    Future<String> settled =
        blocked(
            () -> {
              source.settle(false);
              return best("disk").provider().get().version();
            });
    await(
        "the housekeeper waits for the update",
        () ->
            Thread.getAllStackTraces().values().stream()
                .flatMap(Arrays::stream)
                .anyMatch(frame -> frame.getMethodName().equals("awaitReplaced")));
    go.complete(true);

    assertThat(settled.get()).isEqualTo("2.0.0");
    update.get();
  }

  @Test
  void aLoadWaitsUntilScrHasSeenAnotherThreadsStart() throws Exception {
    // A hook holds the event back from SCR, while the bundle is already active.
    context.registerService(
        EventHook.class,
        (event, contexts) -> {
          if (event.getType() == BundleEvent.STARTED) {
            go.join();
          }
        },
        null);
    Bundle disk = install(TestJar.driver("disk", "1"));
    Future<DriverSource.Lease> first = threads.submit(() -> source.load(best("disk")));
    await("it is active", () -> disk.getState() == Bundle.ACTIVE);
    Future<DriverSource.Lease> second = blocked(() -> source.load(best("disk")));
    go.complete(true);

    assertThat(second.get().driver()).isSameAs(first.get().driver());
  }

  @Test
  void aStopThatHangsHoldsUpNothingElse() throws Exception {
    Bundle disk = attach("disk");
    SynchronousBundleListener hang =
        event -> {
          if (event.getType() == BundleEvent.STOPPING && event.getBundle().equals(disk)) {
            go.join();
          }
        };
    context.addBundleListener(hang);
    roster.setEnabled("disk", false);
    attach("net");
    assertThat(warnings).singleElement().asString().contains("test.disk", "did not finish");

    go.complete(true);
    roster.setEnabled("disk", true);
    settle();
    assertThat(manager.on("disk")).isEqualTo("disk-1");
  }

  @Test
  void loadsUpdatesRefreshesAndStopsFromManyThreadsEndInOrder() throws Exception {
    List<String> names = List.of("a", "b");
    install(TestJar.library("lib", "1"));
    List<Bundle> bundles = new ArrayList<>();
    for (String name : names) {
      bundles.add(install(TestJar.driver(name, "1").importing("lib")));
    }
    List<Future<?>> users = new ArrayList<>();
    for (int i = 0; i < names.size(); i++) {
      int which = i;
      users.add(
          threads.submit(() -> meddle(bundles.get(which), names.get(which), new Random(which))));
    }
    AtomicInteger leases = new AtomicInteger();
    List<Future<?>> loops = new ArrayList<>();
    for (String name : List.of("a", "a", "b")) {
      loops.add(untilGo(() -> leases.addAndGet(loadOnce(name))));
    }
    loops.add(
        untilGo(
            () -> {
              source.settle(false);
              return null;
            }));
    for (Future<?> user : users) {
      user.get();
    }
    go.complete(true);
    for (Future<?> loop : loops) {
      loop.get();
    }

    assertThat(leases).hasPositiveValue();
    settle();
    assertThat(bundles).noneMatch(bundle -> bundle.getState() == Bundle.ACTIVE);
    for (int i = 0; i < names.size(); i++) {
      bundles.get(i).update(TestJar.driver(names.get(i), "99").stream());
      plug(names.get(i));
      assertThat(manager.on(names.get(i))).isEqualTo(names.get(i) + "-99");
    }
    assertThat(warnings).isEmpty();
  }

  private Future<?> untilGo(Callable<?> step) {
    return threads.submit(
        () -> {
          while (!go.isDone()) {
            step.call();
            Thread.yield();
          }
          return null;
        });
  }

  private int loadOnce(String name) {
    Candidate candidate = best(name);
    try (DriverSource.Lease lease = source.load(candidate)) {
      assertThat(lease.driver())
          .hasToString(name + "-" + candidate.provider().get().version().split("\\.")[0]);
      source.attached(candidate, "/" + name);
      return 1;
    } catch (IOException failed) {
      assertThat(failed).hasMessageContaining("has been replaced, stopped or removed");
      return 0;
    }
  }

  private Bundle meddle(Bundle bundle, String name, Random random) throws Exception {
    for (int step = 2; step < 50; step++) {
      try {
        switch (random.nextInt(5)) {
          case 0 -> bundle.stop();
          case 1 -> bundle.start();
          case 2 -> refresh(context.getBundle(4));
          default -> bundle.update(TestJar.driver(name, "" + step).importing("lib").stream());
        }
      } catch (BundleException | IllegalStateException lostARace) {
        // Felix fails a call rather than deadlock with a refresh. Its user would try again.
        Thread.interrupted();
      }
    }
    return bundle;
  }
}
