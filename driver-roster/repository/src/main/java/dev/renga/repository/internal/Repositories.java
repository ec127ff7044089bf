package dev.renga.repository.internal;

import dev.renga.roster.depot.Depot;
import dev.renga.roster.depot.Stock;
import dev.renga.roster.depot.StoredBundle;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Dictionary;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.ConfigurationPolicy;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.metatype.annotations.Designate;

/**
 * The configured repositories, as one depot. It reads Config Admin whenever it is asked, rather
 * than waiting for deliveries, so that a settled tree reflects the configuration.
 */
@Component(
    configurationPolicy = ConfigurationPolicy.IGNORE,
    configurationPid = Address.PID,
    property = Depot.CONFIGURED_BY + "=" + Address.PID)
@Designate(ocd = Address.Description.class, factory = true)
public final class Repositories implements Depot {
  private static final String FILTER =
      "(|(service.factoryPid=" + Address.PID + ")(service.pid=" + Address.PID + "))";

  private final ConfigurationAdmin admin;
  private final Path home;
  private final Path folder;

  /** By PID, each with the last good settings of that PID. */
  private final Map<String, Repository> repositories = new TreeMap<>();

  private List<Stock> parts = List.of();
  private List<String> complaints = List.of();
  private Stock stock = Stock.EMPTY;

  /** Reads nothing yet. */
  @Activate
  public Repositories(BundleContext context, @Reference ConfigurationAdmin admin) {
    this.admin = admin;
    this.home = Path.of(Objects.toString(context.getProperty("renga.home"), "")).toAbsolutePath();
    this.folder = context.getDataFile("").toPath();
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // A repository says "unchanged" with the same object.
  public synchronized Stock stock() {
    List<String> problems = new ArrayList<>();
    configure(problems);
    List<Stock> now = new ArrayList<>();
    boolean same = problems.equals(complaints) && parts.size() == repositories.size();
    for (Repository repository : repositories.values()) {
      Stock part = repository.stock();
      same = same && part == parts.get(now.size());
      now.add(part);
    }
    if (!same) {
      parts = now;
      complaints = List.copyOf(problems);
      List<StoredBundle> bundles = new ArrayList<>();
      StringBuilder edition = new StringBuilder();
      for (Stock part : now) {
        edition.append(part.edition());
        bundles.addAll(part.bundles());
        problems.addAll(part.problems());
      }
      stock = new Stock(bundles, problems, edition.toString());
    }
    return stock;
  }

  @Override
  public void settle() throws InterruptedException {
    List<Repository> all;
    synchronized (this) {
      all = List.copyOf(repositories.values());
    }
    for (Repository repository : all) {
      repository.settle();
    }
  }

  @Deactivate
  synchronized void close() {
    // The caches stay for the next boot, unless their configuration has gone.
    configure(new ArrayList<>());
    for (Repository repository : repositories.values()) {
      repository.close();
    }
  }

  private void configure(List<String> problems) {
    Set<String> gone = new HashSet<>(repositories.keySet());
    try {
      Configuration[] all = admin.listConfigurations(FILTER);
      for (Configuration configuration : all == null ? new Configuration[0] : all) {
        gone.remove(configuration.getPid());
        apply(configuration.getPid(), configuration.getProperties(), problems);
      }
    } catch (IllegalStateException deleted) {
      // A configuration or Config Admin has just gone, and the next call sees what is left.
      return;
    } catch (IOException | InvalidSyntaxException failed) {
      problems.add("cannot read the configurations of " + Address.PID + ": " + failed);
      return;
    }
    for (String pid : gone) {
      Objects.requireNonNull(repositories.remove(pid)).discard();
    }
    problems.sort(null);
  }

  private void apply(String pid, Dictionary<String, Object> properties, List<String> problems) {
    try {
      Address address = Address.of(pid, properties, home);
      Repository old = repositories.get(pid);
      if (old == null || !old.address().isSameAs(address)) {
        if (old != null) {
          old.close();
        }
        repositories.put(pid, new Repository(address, new Cache(folder, pid)));
      }
    } catch (IllegalArgumentException bad) {
      problems.add("configuration " + pid + " is not applied: " + bad.getMessage());
    }
  }
}
