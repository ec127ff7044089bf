package dev.renga.itests.model;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.CharDevice;
import dev.renga.driver.DeclinedException;
import dev.renga.driver.Driver;
import dev.renga.driver.DriverContext;
import dev.renga.driver.Match;
import dev.renga.hardware.DmaArena;
import dev.renga.hardware.DmaSpace;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.PowerException;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import dev.renga.roster.Registration;
import dev.renga.roster.Rule;
import dev.renga.testkit.ListedDrivers;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** One seeded history of changes, made without waiting for the manager to catch up. */
final class History implements Callable<Set<String>> {
  private static final List<String> SLOTS = List.of("/n0", "/n1", "/n2", "/n3", "/n4");
  private static final List<String> KINDS = List.of("a", "b", "leaf");
  private static final List<String> PLACES = List.of("", "", "", "p", "p", "q");
  private static final int RETRIES = 4;

  private enum Habit {
    PLAIN,
    BUS,
    DECLINES,
    THROWS,
    NEEDS,
    MAY_USE
  }

  /** A driver. With a place, it attaches to one node only among the drivers of that place. */
  private record Spec(
      String name, String kind, int score, String place, Habit habit, String supplier) {}

  private interface Service {
    boolean isAlive();
  }

  private final long seed;
  private final Random random;
  private final Rig rig = Rig.start();
  private final DmaArena memory = new DmaArena(ByteBuffer.allocate(1 << 14), 0);
  private final List<String> story = new ArrayList<>();

  // The final lists.
  private final Map<String, String> kinds = new TreeMap<>();
  private final Map<String, Spec> drivers = new TreeMap<>();
  private final Set<String> disabled = new HashSet<>();
  private final Map<String, Registration> claims = new HashMap<>();

  private final Map<String, NodeHandle> handles = new HashMap<>();
  private final Map<String, ListedDrivers.Listed> listings = new HashMap<>();
  private final Map<String, DriverContext> live = new ConcurrentHashMap<>();
  private final Map<String, String> livePlaces = new ConcurrentHashMap<>();
  private final List<String> violations = new CopyOnWriteArrayList<>();
  private final AtomicInteger refusals = new AtomicInteger();
  private int faults;

  History(long seed) {
    this.seed = seed;
    random = new Random(seed);
  }

  @Override
  public Set<String> call() throws Exception {
    Set<String> states = new TreeSet<>();
    try (rig) {
      rig.limit(Duration.ofMinutes(1), RETRIES, Duration.ZERO);
      for (int steps = 20 + random.nextInt(40); steps > 0; steps--) {
        step();
      }
      rig.manager().resume();
      rig.settle();
      Map<String, String> actual = new TreeMap<>();
      for (NodeInfo node : rig.manager().nodes()) {
        actual.put(node.path(), node.state() + node.driver().map(name -> " " + name).orElse(""));
        states.add(node.state().toString());
      }
      assertThat(actual).isEqualTo(reference());
      assertThat(rig.drivers().openLeases()).isEqualTo(live.size());
      assertThat(rig.devfs().list()).hasSize(live.size());
      assertThat(memory.allocatedBytes()).isEqualTo(64L * live.size());
      assertThat(live.keySet())
          .containsExactlyInAnyOrderElementsOf(
              actual.keySet().stream()
                  .filter(path -> actual.get(path).startsWith("attached"))
                  .toList());
      rig.manager().shutDown();
      rig.settle();
      assertThat(violations).isEmpty();
      assertThat(live).isEmpty();
      assertThat(memory.allocatedBytes() + rig.drivers().openLeases() + rig.devfs().list().size())
          .isZero();
    } catch (AssertionError e) {
      throw new AssertionError("seed " + seed + ": " + story + "\n" + e.getMessage(), e);
    }
    return states;
  }

  private Map<String, String> reference() {
    Map<String, String> nodes = new TreeMap<>();
    Map<String, List<Spec>> open = new HashMap<>();
    Set<String> taken = new HashSet<>();
    kinds.forEach(
        (path, kind) -> {
          nodes.put(path, kind);
          Optional<Spec> chosen = choose(path, kind, open, taken);
          if (chosen.filter(spec -> spec.habit == Habit.BUS).isPresent() && !kind.equals("leaf")) {
            nodes.put(path + "/leaf", "leaf");
            choose(path + "/leaf", "leaf", open, taken);
          }
        });
    Map<String, String> states = new TreeMap<>(Map.of("/", "unmatched"));
    nodes.forEach((path, kind) -> states.put(path, expected(path, kind, open, Set.of())));
    return states;
  }

  /** Notes the drivers whose place is free at the node's turn, and takes that of the best. */
  private Optional<Spec> choose(
      String path, String kind, Map<String, List<Spec>> open, Set<String> taken) {
    open.put(
        path,
        drivers.values().stream()
            .filter(spec -> spec.kind.equals(kind) && !taken.contains(spec.place))
            .toList());
    Optional<Spec> chosen = best(open.get(path)).filter(spec -> !claims.containsKey(path));
    chosen.map(Spec::place).filter(place -> !place.isEmpty()).ifPresent(taken::add);
    return chosen;
  }

  private String expected(
      String path, String kind, Map<String, List<Spec>> open, Set<String> asking) {
    if (claims.containsKey(path)) {
      return "disabled";
    }
    Spec best = best(open.get(path)).orElse(null);
    if (best == null) {
      List<Spec> matching =
          drivers.values().stream().filter(spec -> spec.kind.equals(kind)).toList();
      return open.get(path).stream()
              .anyMatch(spec -> spec.habit == Habit.THROWS && !disabled.contains(spec.name))
          ? "failed"
          : matching.stream().anyMatch(spec -> disabled.contains(spec.name))
              ? "disabled"
              : matching.isEmpty() ? "unmatched" : "declined";
    }
    Set<String> chain = new HashSet<>(asking);
    boolean supplied =
        best.habit != Habit.NEEDS
            || (chain.add(path)
                && kinds.containsKey(best.supplier)
                && expected(best.supplier, kinds.get(best.supplier), open, chain)
                    .startsWith("attached"));
    return (supplied ? "attached " : "waiting ") + best.name;
  }

  private Optional<Spec> best(List<Spec> candidates) {
    return candidates.stream()
        .filter(spec -> !disabled.contains(spec.name))
        .filter(spec -> spec.habit != Habit.DECLINES && spec.habit != Habit.THROWS)
        .min(Comparator.comparingInt((Spec spec) -> -spec.score).thenComparing(Spec::name));
  }

  private void step() throws InterruptedException {
    String slot = pick(SLOTS);
    String name = "d" + random.nextInt(7);
    switch (random.nextInt(16)) {
      case 0, 1, 2, 3 -> plugOrUnplug(slot);
      case 4, 5, 6, 7, 8 -> changeDriver(name);
      case 9 -> {
        boolean enable = !disabled.add(name) && disabled.remove(name);
        story.add((enable ? "enable " : "disable ") + name);
        rig.drivers().setEnabled(name, enable);
      }
      case 10 -> claimOrRelease(random.nextBoolean() ? slot : slot + "/leaf");
      case 11 -> suspendOrResume();
      case 12 -> injectFault(slot);
      case 13 -> {
        story.add("restart " + slot);
        if (kinds.containsKey(slot)) {
          rig.manager().restart(slot);
        }
      }
      default -> {
        story.add("settle");
        rig.settle();
      }
    }
  }

  private void plugOrUnplug(String slot) {
    String kind = pick(KINDS);
    int choice = random.nextInt(4);
    if (!kinds.containsKey(slot)) {
      story.add("plug " + slot + " " + kind);
      kinds.put(slot, kind);
      handles.put(slot, rig.manager().register(node(slot.substring(1), kind)));
    } else if (choice < 2) {
      story.add((choice == 0 ? "unplug " : "remove ") + slot);
      kinds.remove(slot);
      NodeHandle handle = handles.remove(slot);
      assertThat(choice == 0 ? handle.unplug() : handle.remove()).isNotNull();
    }
  }

  private void changeDriver(String name) {
    Spec old = drivers.get(name);
    Habit habit = pick(List.of(Habit.values()));
    if (old == null) {
      Spec spec =
          new Spec(name, pick(KINDS), 100 + random.nextInt(3), pick(PLACES), habit, pick(SLOTS));
      story.add("install " + spec);
      drivers.put(name, spec);
      listings.put(
          name,
          rig.add(
              Rule.forDriver(name)
                  .where("kind", spec.kind)
                  .withScore(spec.score)
                  .withOption(Match.ONE_OF, spec.place),
              driver(spec)));
    } else if (random.nextInt(3) > 0) {
      Spec spec = new Spec(name, old.kind, old.score, old.place, habit, pick(SLOTS));
      story.add("update " + spec);
      drivers.put(name, spec);
      listings.get(name).update(driver(spec));
    } else {
      story.add("uninstall " + name);
      drivers.remove(name);
      listings.remove(name).close();
    }
  }

  private void claimOrRelease(String path) {
    story.add((claims.containsKey(path) ? "release " : "claim ") + path);
    if (claims.containsKey(path)) {
      claims.remove(path).close();
    } else {
      claims.put(path, rig.add(Rule.claim(path)));
    }
  }

  private void suspendOrResume() throws InterruptedException {
    refusals.set(random.nextInt(4) == 0 ? 1 + random.nextInt(3) : 0);
    story.add(rig.manager().isSuspended() ? "resume" : "suspend");
    try {
      if (rig.manager().isSuspended()) {
        rig.manager().resume();
      } else {
        rig.manager().suspend();
      }
    } catch (PowerException refused) {
      story.add("refused");
    }
  }

  /** Passing faults, no more of them than there are retries. */
  private void injectFault(String slot) {
    DriverContext context = live.get(random.nextBoolean() ? slot : slot + "/leaf");
    if (context != null && faults++ < RETRIES) {
      story.add("fault " + context.path());
      context.fail(new IOException("injected"));
    }
  }

  private Driver driver(Spec spec) {
    return context -> {
      String path = context.path();
      AtomicBoolean alive = new AtomicBoolean(true);
      DriverContext parent = live.get(path.substring(0, 3));
      context.own((AutoCloseable) () -> live.remove(path));
      check(live.put(path, context) == null, "two drivers on " + path);
      if (!spec.place.isEmpty()) {
        context.own((AutoCloseable) () -> livePlaces.remove(spec.place));
        check(livePlaces.put(spec.place, path) == null, "two nodes in the place " + spec.place);
      }
      context.dma(64, 1);
      context.publish("thing/#", new CharDevice() {});
      context.offer(Service.class, alive::get);
      if (spec.habit == Habit.BUS && !spec.kind.equals("leaf")) {
        context.register(node("leaf", "leaf"));
      }
      Service supplier =
          switch (spec.habit) {
            case DECLINES -> throw new DeclinedException("not mine");
            case THROWS -> throw new IOException("broken");
            case NEEDS -> context.require(spec.supplier, Service.class);
            case MAY_USE -> context.optional(spec.supplier, Service.class).orElse(() -> true);
            default -> () -> true;
          };
      context.onSuspend(
          () -> {
            if (refusals.decrementAndGet() == 0) {
              throw new IOException("busy");
            }
          },
          () -> {});
      context.onReset(
          () -> {
            alive.set(false);
            check(supplier.isAlive(), path + " outlived its supplier");
            check(
                !path.endsWith("leaf")
                    || (parent != null && parent == live.get(path.substring(0, 3))),
                path + " outlived its bus");
          });
    };
  }

  private NodeSpec node(String name, String kind) {
    return NodeSpec.builder(name, Attributes.ofBus("test").with("kind", kind))
        .offer(DmaSpace.class, memory)
        .build();
  }

  private void check(boolean holds, String otherwise) {
    if (!holds) {
      violations.add(otherwise);
    }
  }

  private <T> T pick(List<T> items) {
    return items.get(random.nextInt(items.size()));
  }
}
