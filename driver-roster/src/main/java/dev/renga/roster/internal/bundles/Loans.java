package dev.renga.roster.internal.bundles;

import dev.renga.driver.Driver;
import dev.renga.roster.Provider;
import dev.renga.spi.DriverSource;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;

/** The open leases on some code. */
final class Loans {
  private final Set<Loan> open = ConcurrentHashMap.newKeySet();

  /** Opens a lease, which runs {@code release} when it is closed. */
  DriverSource.Lease lend(Provider provider, Driver driver, Runnable release) {
    Loan loan = new Loan(provider, driver, release);
    open.add(loan);
    return loan;
  }

  boolean isEmpty() {
    return open.isEmpty();
  }

  /** Turns every lease invalid and forgets it. Returns the providers that must be evicted. */
  Set<Provider> revoke() {
    Set<Provider> providers = new LinkedHashSet<>();
    for (Loan loan : Set.copyOf(open)) {
      open.remove(loan);
      providers.add(loan.provider);
    }
    return providers;
  }

  private final class Loan implements DriverSource.Lease {
    private final Provider provider;
    private final Driver driver;
    private final Runnable release;
    private final AtomicBoolean closed = new AtomicBoolean();

    Loan(Provider provider, Driver driver, Runnable release) {
      this.provider = provider;
      this.driver = driver;
      this.release = release;
    }

    @Override
    public Driver driver() {
      return driver;
    }

    @Override
    public boolean isValid() {
      return open.contains(this);
    }

    @Override
    public void close() {
      if (closed.compareAndSet(false, true)) {
        try {
          release.run();
        } finally {
          open.remove(this);
        }
      }
    }
  }
}
