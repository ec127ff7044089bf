package dev.renga.devfs.internal;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.CharHandle;
import dev.renga.devfs.Devfs;
import dev.renga.devfs.DevfsEntry;
import dev.renga.devfs.Device;
import dev.renga.devfs.DeviceHandle;
import dev.renga.roster.Registration;
import dev.renga.spi.Publisher;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Devfs itself: which entry stands at which path. Its lock guards names alone, and no call into a
 * device is made under it.
 */
public final class DeviceTable implements Devfs, Publisher, AutoCloseable {
  private final Map<String, Entry> entries = new HashMap<>();
  private final Set<Entry> retired = new HashSet<>();
  private final Set<Reservation> reserved = new HashSet<>();
  private final Set<Tenure> unnumbered = new LinkedHashSet<>();
  private final Map<String, Series> seriesByPrefix = new HashMap<>();
  private final List<DiskWatcher> watchers = new CopyOnWriteArrayList<>();
  private final ScheduledThreadPoolExecutor timer = newTimer();

  /** A fixed path is reserved among all nodes, a numbered one for its own node. */
  private record Reservation(String node, String path) {
    static Reservation of(Owner owner, DevicePath path) {
      return new Reservation(path.isNumbered() ? owner.node() : "", path.text());
    }
  }

  /** Numbers are never handed out twice, so a node keeps its own whatever comes and goes. */
  private static final class Series {
    final Map<String, Integer> numberByNode = new HashMap<>();
    int next;
  }

  /** An empty table. */
  public DeviceTable() {}

  @Override
  public Binding bind(Owner owner, String path, Device device) {
    Tenure tenure = new Tenure(this, owner, DevicePath.parse(path), device, timer);
    synchronized (this) {
      String known = resolve(tenure);
      Entry holder = known == null ? null : entries.get(known);
      if (holder != null && !retired.contains(holder)) {
        throw new IllegalArgumentException(
            known + " is already published by " + holder.publisher());
      }
      if (!reserved.add(Reservation.of(owner, tenure.template()))) {
        throw new IllegalArgumentException(
            tenure.template().text() + " is already being published");
      }
      if (holder != null) {
        tenure.succeed(holder);
      }
    }
    return tenure;
  }

  @Override
  public synchronized void assignNumbers(Comparator<String> treeOrder) {
    List<Tenure> waiting = new ArrayList<>(unnumbered);
    unnumbered.clear();
    waiting.sort(Comparator.comparing(tenure -> tenure.owner().node(), treeOrder));
    for (Tenure tenure : waiting) {
      DevicePath path = tenure.template();
      Series series = seriesByPrefix.computeIfAbsent(path.series(), unused -> new Series());
      if (!series.numberByNode.containsKey(tenure.owner().node())) {
        while (reserved.contains(new Reservation("", path.withNumber(series.next)))) {
          series.next++;
        }
        series.numberByNode.put(tenure.owner().node(), series.next++);
      }
      show(tenure);
    }
  }

  @Override
  public synchronized void dropRetired(Predicate<String> nodePaths) {
    retired.stream().filter(entry -> nodePaths.test(entry.node())).toList().forEach(this::drop);
  }

  @Override
  public synchronized Registration watchDisks(DiskWatcher watcher) {
    watchers.add(watcher);
    for (Entry entry : entries.values()) {
      if (entry.kind() == DevfsEntry.Kind.BLOCK && !retired.contains(entry)) {
        watcher.shown(entry.path(), entry.publisher(), entry.node());
      }
    }
    return () -> watchers.remove(watcher);
  }

  @Override
  public List<DevfsEntry> list() {
    List<DevfsEntry> snapshots;
    synchronized (this) {
      snapshots = entries.values().stream().map(Entry::snapshot).toList();
    }
    return snapshots.stream()
        .sorted(Comparator.comparing(DevfsEntry::path, DevicePath.NATURAL_ORDER))
        .toList();
  }

  @Override
  public synchronized Optional<DevfsEntry> find(String path) {
    return Optional.ofNullable(entries.get(DevicePath.absolute(path))).map(Entry::snapshot);
  }

  @Override
  public CharHandle openChar(String path) throws IOException {
    return new OpenChar(entry(path, DevfsEntry.Kind.CHAR));
  }

  @Override
  public BlockHandle openBlock(String path) throws IOException {
    return OpenBlock.open(entry(path, DevfsEntry.Kind.BLOCK));
  }

  @Override
  public <T extends Device> DeviceHandle<T> open(String path, Class<T> type) throws IOException {
    return OpenTyped.open(entry(path), type);
  }

  /** Ends every entry. */
  @Override
  public synchronized void close() {
    entries.values().forEach(entry -> entry.end("devfs has stopped"));
    entries.clear();
    retired.clear();
    timer.shutdownNow();
  }

  /** Gives an opened tenure its entry: a new one, or that of the driver it succeeds. */
  synchronized void show(Tenure tenure) {
    if (tenure.hasEnded()) {
      return;
    }
    String path = resolve(tenure);
    if (path == null) {
      unnumbered.add(tenure);
      return;
    }
    Entry entry = entries.get(path);
    if (entry != null && !retired.contains(entry)) {
      tenure
          .owner()
          .onFault()
          .accept(
              new IllegalArgumentException(path + " is already published by " + entry.publisher()));
      return;
    }
    if (entry != null && !entry.isSameDevice(tenure)) {
      entry.vacate("another device has taken its place");
      drop(entry);
      entry = null;
    }
    if (entry == null) {
      entry = new Entry(path, tenure);
      entries.put(path, entry);
    }
    retired.remove(entry);
    tenure.shownAs(entry);
    entry.serveWith(tenure);
    if (entry.kind() == DevfsEntry.Kind.BLOCK) {
      for (DiskWatcher watcher : watchers) {
        watcher.shown(path, entry.publisher(), entry.node());
      }
    }
  }

  /** Takes an ended tenure out, and with it the entry unless that is to wait for a successor. */
  synchronized void remove(Tenure tenure, String reason, boolean awaitSuccessor) {
    reserved.remove(Reservation.of(tenure.owner(), tenure.template()));
    unnumbered.remove(tenure);
    Entry entry = tenure.entry();
    if (entry != null) {
      entry.vacate(reason);
      if (entry.kind() == DevfsEntry.Kind.BLOCK) {
        watchers.forEach(watcher -> watcher.ended(entry.path()));
      }
      if (awaitSuccessor) {
        retired.add(entry);
      } else {
        drop(entry);
      }
    }
  }

  private void drop(Entry entry) {
    retired.remove(entry);
    entries.remove(entry.path(), entry);
    entry.end(entry.vacancyReason());
  }

  private @Nullable String resolve(Tenure tenure) {
    DevicePath path = tenure.template();
    if (!path.isNumbered()) {
      return path.text();
    }
    Series series = seriesByPrefix.get(path.series());
    Integer number = series == null ? null : series.numberByNode.get(tenure.owner().node());
    return number == null ? null : path.withNumber(number);
  }

  private synchronized Entry entry(String given) throws IOException {
    String path = DevicePath.absolute(given);
    Entry entry = entries.get(path);
    if (entry == null) {
      throw new NoSuchFileException(path, null, "no such device");
    }
    return entry;
  }

  private Entry entry(String given, DevfsEntry.Kind kind) throws IOException {
    Entry entry = entry(given);
    if (entry.kind() != kind) {
      throw new IOException(
          entry.path()
              + " is not a "
              + (kind == DevfsEntry.Kind.BLOCK ? "block" : "character")
              + " device");
    }
    return entry;
  }

  /** It starts on a client's thread, and must inherit nothing that pins the client. */
  static Thread newThread(String name, Runnable task) {
    Thread thread = new Thread(null, task, name, 0, false);
    thread.setContextClassLoader(null);
    thread.setDaemon(true);
    return thread;
  }

  private static ScheduledThreadPoolExecutor newTimer() {
    ScheduledThreadPoolExecutor timer =
        new ScheduledThreadPoolExecutor(
            1,
            task -> newThread("renga-devfs-watchdog", task),
            new ThreadPoolExecutor.DiscardPolicy());
    timer.setRemoveOnCancelPolicy(true);
    timer.setKeepAliveTime(1, TimeUnit.SECONDS);
    timer.allowCoreThreadTimeOut(true);
    return timer;
  }
}
