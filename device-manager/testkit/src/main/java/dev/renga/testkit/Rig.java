package dev.renga.testkit;

import dev.renga.devfs.Devfs;
import dev.renga.devfs.internal.DeviceTable;
import dev.renga.driver.Driver;
import dev.renga.manager.DeviceManager;
import dev.renga.manager.NodeInfo;
import dev.renga.manager.NodeListener;
import dev.renga.manager.internal.Manager;
import dev.renga.manager.internal.Settings;
import dev.renga.roster.Registration;
import dev.renga.roster.Rule;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The real device manager and devfs over a list of drivers, started in milliseconds. */
public final class Rig implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private final ListedDrivers drivers = new ListedDrivers();
  private final DeviceTable devfs = new DeviceTable();
  private final Manager manager;

  private Rig(@Nullable String machine) {
    manager = new Manager(drivers, devfs, machine, Settings.DEFAULT);
    limit(Settings.DEFAULT.timeLimit(), Settings.DEFAULT.retries());
    manager.start();
  }

  /** Starts with a root node alone. */
  public static Rig start() {
    return new Rig(null);
  }

  /** Starts with a root node that has this {@code machine} attribute. */
  public static Rig start(String machine) {
    return new Rig(machine);
  }

  /** Sets the time limit and the number of retries. The back-off starts at one millisecond. */
  public void limit(Duration timeLimit, int retries) {
    limit(timeLimit, retries, Duration.ofMillis(1));
  }

  /** Sets the time limit, the number of retries and the first back-off. */
  public void limit(Duration timeLimit, int retries, Duration backOff) {
    manager.configure(new Settings(timeLimit, retries, backOff));
  }

  /** Installs a driver with its rule, which has no filter. */
  public ListedDrivers.Listed add(Rule rule, Driver driver) {
    return drivers.add(rule, driver);
  }

  /** Adds a rule that leaves nodes empty. */
  public Registration add(Rule rule) {
    return drivers.add(rule, null);
  }

  /** Tells the listener of every event from now on. */
  public void listen(NodeListener listener) {
    manager.addListener(listener);
  }

  /** The list that stands in for the roster. */
  public ListedDrivers drivers() {
    return drivers;
  }

  /** The device manager. */
  public DeviceManager manager() {
    return manager;
  }

  /** Devfs. */
  public Devfs devfs() {
    return devfs;
  }

  /** Waits until nothing is pending, and fails the test if that takes a minute. */
  public void settle() {
    try {
      if (!manager.settle(PATIENCE)) {
        throw new AssertionError("the tree did not settle: " + manager.nodes());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new AssertionError("interrupted while the tree settled", e);
    }
  }

  /** The node at this path, or else the only one whose path ends with these whole names. */
  public NodeInfo node(String end) {
    return manager
        .node(end)
        .orElseGet(
            () -> {
              String suffix = end.startsWith("/") ? end : "/" + end;
              List<NodeInfo> found =
                  manager.nodes().stream().filter(node -> node.path().endsWith(suffix)).toList();
              if (found.size() != 1) {
                throw new AssertionError(
                    found.size()
                        + " nodes end with "
                        + end
                        + " in "
                        + manager.nodes().stream().map(NodeInfo::path).toList());
              }
              return found.get(0);
            });
  }

  /** Shuts down in order. */
  @Override
  public void close() {
    manager.close();
    devfs.close();
  }
}
