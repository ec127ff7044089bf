package dev.renga.testkit;

import dev.renga.driver.Driver;
import dev.renga.node.Attributes;
import dev.renga.node.Value;
import dev.renga.roster.Candidate;
import dev.renga.roster.Condition;
import dev.renga.roster.Provider;
import dev.renga.roster.Registration;
import dev.renga.roster.Rule;
import dev.renga.spi.DriverSource;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A roster that is a plain list, scanned for every node. It ranks as the real one does, but knows
 * no bundles and no filters. Thread-safe.
 */
public final class ListedDrivers implements DriverSource {
  private static final Comparator<Candidate> RANK =
      Comparator.<Candidate>comparingLong(candidate -> -(long) candidate.rule().score())
          .thenComparingInt(Candidate::position)
          .thenComparingInt(candidate -> -candidate.rule().conditions().size())
          .thenComparing(candidate -> candidate.driver().orElse(""));

  private final List<Listed> listed = new CopyOnWriteArrayList<>();
  private final Set<String> disabled = ConcurrentHashMap.newKeySet();
  private final List<Listener> listeners = new CopyOnWriteArrayList<>();
  private final AtomicLong serial = new AtomicLong();
  private final AtomicInteger leases = new AtomicInteger();

  /** Changes hold it shared, so that settling waits for them as it does for a bundle's update. */
  private final ReadWriteLock changing = new ReentrantReadWriteLock();

  private record Edition(Provider provider, Driver driver) {}

  /** A rule in the list, and the driver behind it. */
  public final class Listed implements Registration {
    private final Rule rule;
    private volatile @Nullable Edition edition;

    private Listed(Rule rule, @Nullable Edition edition) {
      this.rule = rule;
      this.edition = edition;
    }

    /** Swaps the driver's code, as updating its bundle does. Returns once the old is detached. */
    public void update(Driver driver) {
      change(() -> edition = newEdition(driver));
    }

    /** Takes the rule out. Returns once its driver is detached. */
    @Override
    public void close() {
      change(() -> listed.remove(this));
    }

    private void change(Runnable change) {
      changing.readLock().lock();
      try {
        Edition old = edition;
        change.run();
        announce(List.of(rule));
        if (old != null) {
          listeners.forEach(listener -> listener.evict(old.provider));
        }
      } finally {
        changing.readLock().unlock();
      }
    }
  }

  /** An empty list. */
  public ListedDrivers() {}

  /** Lists a rule, with its driver unless it leaves nodes empty. */
  public Listed add(Rule rule, @Nullable Driver driver) {
    if (rule.filter().isPresent() || rule.driver().isPresent() != (driver != null)) {
      throw new IllegalArgumentException(
          "a listed rule has no filter, and a driver just if it names one: " + rule);
    }
    Listed entry = new Listed(rule, driver == null ? null : newEdition(driver));
    listed.add(entry);
    announce(List.of(rule));
    return entry;
  }

  /** Switches every driver of that name on or off. */
  public void setEnabled(String driver, boolean enabled) {
    if (enabled ? disabled.remove(driver) : disabled.add(driver)) {
      announce(
          listed.stream()
              .map(entry -> entry.rule)
              .filter(rule -> rule.driver().equals(Optional.of(driver)))
              .toList());
    }
  }

  /** The leases that the manager has not closed: one for each attached node, once settled. */
  public int openLeases() {
    return leases.get();
  }

  @Override
  public List<Candidate> candidates(Attributes node) {
    List<Candidate> candidates = new ArrayList<>();
    for (Listed entry : listed) {
      if (entry.rule.conditions().stream().allMatch(condition -> position(condition, node) >= 0)) {
        int position =
            entry.rule.conditions().stream()
                .filter(condition -> node.isList(condition.name()))
                .mapToInt(condition -> position(condition, node))
                .min()
                .orElse(Candidate.NO_POSITION);
        candidates.add(
            new Candidate(
                entry.rule,
                "a listed rule",
                Optional.ofNullable(entry.edition).map(Edition::provider),
                position,
                entry.rule.driver().filter(disabled::contains).map(name -> "disabled")));
      }
    }
    candidates.sort(RANK);
    return candidates;
  }

  @Override
  public Lease load(Candidate candidate) throws IOException {
    Provider provider = candidate.provider().orElseThrow();
    Driver driver = find(provider).orElseThrow(() -> new IOException("the driver is gone")).driver;
    leases.incrementAndGet();
    return new Lease() {
      @Override
      public Driver driver() {
        return driver;
      }

      @Override
      public boolean isValid() {
        return find(provider).isPresent();
      }

      @Override
      public void close() {
        leases.decrementAndGet();
      }
    };
  }

  @Override
  public void attached(Candidate candidate, String nodePath) {}

  @Override
  public void gaveUp(Candidate candidate, String nodePath, String reason) {}

  @Override
  public void settle(boolean rescan) throws InterruptedException {
    changing.writeLock().lockInterruptibly();
    changing.writeLock().unlock();
  }

  @Override
  public Registration listen(Listener listener) {
    listeners.add(listener);
    return () -> listeners.remove(listener);
  }

  private Edition newEdition(Driver driver) {
    long number = serial.incrementAndGet();
    return new Edition(new Provider(number, "0.0.0", number), driver);
  }

  private Optional<Edition> find(Provider provider) {
    return listed.stream()
        .flatMap(entry -> Stream.ofNullable(entry.edition))
        .filter(edition -> edition.provider.equals(provider))
        .findFirst();
  }

  private void announce(List<Rule> rules) {
    listeners.forEach(listener -> listener.changed(rules));
  }

  private static int position(Condition condition, Attributes node) {
    List<Value> values = node.values(condition.name());
    Set<Value> accepted = condition.accepted();
    return IntStream.range(0, values.size())
        .filter(i -> accepted.contains(values.get(i)))
        .findFirst()
        .orElse(-1);
  }
}
