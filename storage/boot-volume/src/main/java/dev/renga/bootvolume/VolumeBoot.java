package dev.renga.bootvolume;

import dev.renga.disk.Disks;
import dev.renga.disk.Mount;
import dev.renga.disk.MountTable;
import dev.renga.disk.Partition;
import dev.renga.manager.DeviceManager;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.osgi.framework.BundleContext;
import org.osgi.framework.FrameworkUtil;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.condition.Condition;

/**
 * The second stage of a boot. Once the boot drivers have brought up the disks, it finds the volume,
 * fills the depot and lets the tree settle again. It then registers a {@link Condition}, whose
 * property {@code renga.failure} holds the cause if it failed.
 */
@Component
public final class VolumeBoot {
  private static final System.Logger LOG = System.getLogger(VolumeBoot.class.getName());
  private static final String CONDITION = "renga.boot-volume";
  private static final String FAILURE = "renga.failure";
  private static final Duration SETTLE_LIMIT = Duration.ofMinutes(2);
  private static final int END_MILLIS = 5_000;

  private final BundleContext context;
  private final VolumeDepot depot;
  private final DeviceManager manager;
  private final Disks disks;
  private final MountTable mounts;
  private final Thread thread = new Thread(this::run, "renga-boot-volume");

  /** Starts the stage on a thread of its own. */
  @Activate
  public VolumeBoot(
      BundleContext context,
      @Reference VolumeDepot depot,
      @Reference DeviceManager manager,
      @Reference Disks disks,
      @Reference MountTable mounts) {
    this.context = context;
    this.depot = depot;
    this.manager = manager;
    this.disks = disks;
    this.mounts = mounts;
    thread.setDaemon(true);
    thread.start();
  }

  @Deactivate
  void deactivate() throws InterruptedException {
    thread.interrupt();
    thread.join(END_MILLIS);
  }

  private void run() {
    Optional<String> label = depot.takeLabel();
    if (label.isEmpty()) {
      return;
    }
    Map<String, String> outcome = new HashMap<>(Map.of(Condition.CONDITION_ID, CONDITION));
    try {
      boot(label.get());
    } catch (IOException | InterruptedException | RuntimeException failed) {
      String cause = Objects.requireNonNullElse(failed.getMessage(), failed.toString());
      outcome.put(FAILURE, "cannot boot from the volume '" + label.get() + "': " + cause);
      LOG.log(Level.INFO, outcome.get(FAILURE), failed);
    }
    try {
      context.registerService(
          Condition.class, Condition.INSTANCE, FrameworkUtil.asDictionary(outcome));
    } catch (IllegalStateException stopped) {
      LOG.log(Level.DEBUG, "stopped before the boot volume was in", stopped);
    } catch (NoClassDefFoundError noConditions) {
      if (outcome.containsKey(FAILURE)) {
        LOG.log(Level.WARNING, outcome.get(FAILURE));
      }
    }
  }

  private void boot(String label) throws IOException, InterruptedException {
    if (!manager.settle(SETTLE_LIMIT)) {
      // A disk that is not up yet may bear the label too.
      throw new IOException("the tree has not settled in " + SETTLE_LIMIT.toSeconds() + " s");
    }
    Partition volume = find(label);
    Mount mount = mounts.mount(volume.path(), label.replace('/', '_'));
    volume.problems().forEach(problem -> LOG.log(Level.WARNING, volume.path() + ": " + problem));
    depot.fill(mount.fileSystem());
    manager.settle(SETTLE_LIMIT);
  }

  /** The one volume with just this label. Of two, neither is known to be the one that was meant. */
  private Partition find(String label) throws IOException {
    List<Partition> named = new ArrayList<>();
    Set<String> others = new TreeSet<>();
    List<String> problems = new ArrayList<>();
    for (Partition disk : disks.list()) {
      disk.problems().forEach(problem -> problems.add("; " + disk.path() + ": " + problem));
      for (Partition volume :
          Stream.concat(Stream.of(disk), disk.descendants().stream()).toList()) {
        if (volume.contentName().equals(Optional.of(label))) {
          named.add(volume);
        }
        volume.contentName().ifPresent(name -> others.add("'" + name + "'"));
      }
    }
    if (named.isEmpty()) {
      throw new IOException(
          "no file system has that label"
              + (others.isEmpty() ? ", or any other" : " (found " + String.join(", ", others) + ")")
              + (problems.isEmpty() ? "" : problems.get(0)));
    }
    if (named.size() > 1) {
      throw new IOException(
          named.stream().map(Partition::path).collect(Collectors.joining(" and "))
              + " have that label; relabel or leave out all but one");
    }
    return named.get(0);
  }
}
