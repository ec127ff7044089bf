package dev.renga.roster.internal.shared;

import dev.renga.roster.Provider;
import dev.renga.roster.Registration;
import dev.renga.roster.Rule;
import dev.renga.spi.DriverSource;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Tells every listener. Call it with no lock held. */
public final class Listeners implements DriverSource.Listener {
  private final List<DriverSource.Listener> listeners = new CopyOnWriteArrayList<>();

  public Registration add(DriverSource.Listener listener) {
    listeners.add(listener);
    return () -> listeners.remove(listener);
  }

  @Override
  public void changed(Collection<Rule> rules) {
    if (!rules.isEmpty()) {
      List<Rule> copy = List.copyOf(rules);
      tell(listener -> listener.changed(copy));
    }
  }

  @Override
  public void evict(Provider provider) {
    tell(listener -> listener.evict(provider));
  }

  private void tell(Consumer<DriverSource.Listener> news) {
    for (DriverSource.Listener listener : listeners) {
      try {
        news.accept(listener);
      } catch (RuntimeException failed) {
        Problems.note("a listener of the roster failed", failed);
      }
    }
  }
}
