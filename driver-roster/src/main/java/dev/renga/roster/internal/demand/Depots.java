package dev.renga.roster.internal.demand;

import dev.renga.roster.depot.Depot;
import dev.renga.roster.depot.Stock;
import dev.renga.roster.depot.StoredBundle;
import dev.renga.roster.internal.match.Words;
import dev.renga.roster.internal.settings.Settings;
import dev.renga.roster.internal.shared.Shared;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;

/** The {@link Depot} services in use, and what each last held. */
final class Depots {
  private final Shared shared;
  private final Settings settings;
  private final Map<ServiceReference<Depot>, InUse> inUse = new ConcurrentHashMap<>();

  record InUse(Depot depot, Stock stock, Survey survey) {}

  Depots(Shared shared, Settings settings) {
    this.shared = shared;
    this.settings = settings;
  }

  /** Asks each depot again, and returns whether anything changed. For the housekeeper alone. */
  @SuppressWarnings("ReferenceEquality") // A depot says "unchanged" with the same object.
  boolean look() throws IOException {
    List<ServiceReference<Depot>> wanted = wanted();
    boolean changed = false;
    for (ServiceReference<Depot> reference : List.copyOf(inUse.keySet())) {
      if (!wanted.contains(reference)) {
        inUse.remove(reference);
        shared.context().ungetService(reference);
        changed = true;
      }
    }
    for (ServiceReference<Depot> reference : wanted) {
      InUse before = inUse.get(reference);
      Depot depot = before != null ? before.depot() : shared.context().getService(reference);
      if (depot != null) {
        Stock stock = stockOf(depot, before == null ? Stock.EMPTY : before.stock());
        if (before == null || stock != before.stock()) {
          Path file = shared.data().resolve(depot.getClass().getName().concat(".survey"));
          inUse.put(reference, new InUse(depot, stock, Survey.of(stock, file)));
          changed = true;
        }
      }
    }
    return changed;
  }

  List<InUse> inUse() {
    return List.copyOf(inUse.values());
  }

  boolean isEmpty() {
    return inUse.isEmpty();
  }

  void settle() throws InterruptedException {
    for (InUse one : inUse.values()) {
      one.depot().settle();
    }
  }

  List<StoredBundle> bundles() {
    List<StoredBundle> all = new ArrayList<>();
    for (InUse one : inUse.values()) {
      all.addAll(one.stock().bundles());
    }
    return all;
  }

  List<String> problems() {
    List<String> all = new ArrayList<>();
    for (InUse one : inUse.values()) {
      all.addAll(one.stock().problems());
    }
    return all;
  }

  private List<ServiceReference<Depot>> wanted() throws IOException {
    List<ServiceReference<Depot>> wanted = new ArrayList<>();
    try {
      for (ServiceReference<Depot> one : shared.context().getServiceReferences(Depot.class, null)) {
        if (!(one.getProperty(Depot.CONFIGURED_BY) instanceof String pid)
            || settings.existsUnder(pid)) {
          wanted.add(one);
        }
      }
    } catch (InvalidSyntaxException impossible) {
      throw new AssertionError("there is no filter", impossible);
    }
    return wanted;
  }

  /** A depot that throws keeps its last stock, and harms no other. */
  private static Stock stockOf(Depot depot, Stock last) {
    try {
      return depot.stock();
    } catch (RuntimeException failed) {
      List<String> problems =
          List.of("the depot " + depot.getClass().getName() + " failed: " + Words.reason(failed));
      return problems.equals(last.problems())
          ? last
          : new Stock(last.bundles(), problems, last.edition());
    }
  }
}
