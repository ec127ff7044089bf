package dev.renga.roster.felix;

import dev.renga.node.Attributes;
import dev.renga.roster.Candidate;
import dev.renga.roster.Provider;
import dev.renga.roster.Rule;
import dev.renga.roster.felix.probe.Probe;
import dev.renga.spi.DriverSource;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Plays the device manager, on the test's thread. Each node is named after its bus. It looks at a
 * node again only when the roster says so, and so notices a change that was not announced.
 */
final class StandInManager implements DriverSource.Listener {
  /** Why loads failed. */
  final List<String> errors = new CopyOnWriteArrayList<>();

  private final DriverSource source;
  private final Set<String> nodes;
  private final Map<String, Attachment> attached = new ConcurrentHashMap<>();
  private final Set<String> givenUp = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean stale = new AtomicBoolean(true);

  private record Attachment(Provider provider, String driver, DriverSource.Lease lease) {}

  StandInManager(DriverSource source, Set<String> nodes) {
    this.source = source;
    this.nodes = nodes;
    source.listen(this);
  }

  static Attributes node(String bus) {
    return Attributes.ofBus(bus).with(Attributes.PATH, "/" + bus).with("device-id", 2);
  }

  /** The tag of the driver on a node, or nothing. */
  String on(String bus) {
    Attachment attachment = attached.get(bus);
    return attachment == null ? "" : attachment.lease().driver().toString();
  }

  ClassLoader loaderOn(String bus) {
    return attached.get(bus).lease().driver().getClass().getClassLoader();
  }

  void plug(String bus) {
    nodes.add(bus);
    stale.set(true);
  }

  void settle(boolean rescan) throws InterruptedException {
    do {
      follow();
      source.settle(rescan);
    } while (stale.get());
  }

  /** Attaches and detaches, without letting the roster settle. */
  void follow() {
    while (stale.getAndSet(false)) {
      nodes.forEach(this::revisit);
    }
  }

  @Override
  public void changed(Collection<Rule> rules) {
    stale.set(true);
  }

  @Override
  public void evict(Provider provider) {
    attached.forEach(
        (bus, attachment) -> {
          if (attachment.provider().equals(provider)) {
            Probe.happen("evict " + on(bus) + (attachment.lease().isValid() ? " while valid" : ""));
            detach(bus);
          }
        });
    stale.set(true);
  }

  private void revisit(String bus) {
    for (Candidate candidate : source.candidates(node(bus))) {
      if (candidate.driver().isEmpty()) {
        break;
      }
      if (candidate.isUsable() && !givenUp.contains(bus + candidate.provider())) {
        Attachment now = attached.get(bus);
        boolean same =
            now != null
                && now.provider().equals(candidate.provider().get())
                && now.driver().equals(candidate.driver().get());
        if (same || attach(bus, candidate)) {
          return;
        }
      }
    }
    detach(bus);
  }

  private boolean attach(String bus, Candidate candidate) {
    detach(bus);
    try {
      DriverSource.Lease lease = source.load(candidate);
      attached.put(
          bus, new Attachment(candidate.provider().get(), candidate.driver().get(), lease));
      lease.driver().attach(null);
      source.attached(candidate, "/" + bus);
      return true;
    } catch (Exception failed) {
      detach(bus);
      if (!(failed instanceof IOException) || source.candidates(node(bus)).contains(candidate)) {
        errors.add(failed.getClass().getSimpleName() + ": " + failed.getMessage());
        givenUp.add(bus + candidate.provider());
        source.gaveUp(candidate, "/" + bus, failed.getMessage());
      }
      return false;
    }
  }

  private void detach(String bus) {
    Attachment attachment = attached.remove(bus);
    if (attachment != null) {
      attachment.lease().close();
    }
  }
}
