package dev.renga.disk.internal;

import dev.renga.devfs.BlockNodes;
import dev.renga.devfs.Devfs;
import dev.renga.devfs.DevfsEntry;
import dev.renga.disk.Disks;
import dev.renga.disk.Job;
import dev.renga.disk.JobListener;
import dev.renga.disk.Mount;
import dev.renga.disk.Partition;
import dev.renga.disk.Recovery;
import dev.renga.disk.Shadow;
import dev.renga.disk.internal.journal.JournalFolder;
import dev.renga.disk.internal.journal.JournalStore;
import dev.renga.disk.system.DiskBus;
import dev.renga.disk.system.Extent;
import dev.renga.driver.DeclinedException;
import dev.renga.driver.DriverContext;
import dev.renga.manager.DeviceManager;
import dev.renga.node.Attributes;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ReferenceCardinality;
import org.osgi.service.component.annotations.ReferencePolicy;

/** The disk service. */
@Component(
    service = {Disks.class, DiskBus.class},
    immediate = true)
public final class Storage implements Disks, DiskBus, Closeable {
  private static final int DEFAULT_BLOCK_SIZE = 512;

  private final Services services;
  private final Images images;
  private final Map<String, Disk> disks = new ConcurrentHashMap<>();

  /** A path as users give it, taken apart: a disk, and a partition's number or 0. */
  private record Place(Disk disk, int number) {}

  /** For Declarative Services. */
  @Activate
  public Storage(BundleContext context, @Reference Devfs devfs, @Reference DeviceManager manager) {
    this(devfs, manager, new JournalFolder(home(context).resolve("journal")));
  }

  /** The service with its journals in this store. */
  public Storage(Devfs devfs, DeviceManager manager, JournalStore journals) {
    services = new Services(devfs, manager, journals, new JobBoard(), new AtomicLong());
    images = new Images(services);
  }

  private static Path home(BundleContext context) {
    String home = context.getProperty("renga.home");
    return home != null ? Path.of(home) : context.getDataFile("").toPath();
  }

  /** Tells the listener of every event from now on. */
  @Reference(cardinality = ReferenceCardinality.MULTIPLE, policy = ReferencePolicy.DYNAMIC)
  public void addListener(JobListener listener) {
    services.board().listeners.add(listener);
  }

  void removeListener(JobListener listener) {
    services.board().listeners.remove(listener);
  }

  @Override
  public void attach(DriverContext context) throws IOException, DeclinedException {
    Optional<Attachable> own = context.findBus(Attachable.class);
    if (own.isPresent()) {
      own.get().attach(context);
      return;
    }
    Attributes node = context.attributes();
    Optional<String> device = node.text(BlockNodes.DEVICE);
    if (device.isEmpty() || node.text(BlockNodes.PUBLISHER).orElse("").equals(PARTITION)) {
      throw new DeclinedException("it is no disk");
    }
    Disk disk =
        disks.computeIfAbsent(
            device.get(), path -> new Disk(services, path, services.newId(), Optional.empty()));
    disk.queue.resume(context);
    Volume.attach(disk, disk.id, 0, new Extent(0, 0), context);
  }

  @Override
  public List<Partition> list() {
    List<Partition> all = new ArrayList<>();
    for (DevfsEntry entry : services.devfs().list()) {
      Optional.ofNullable(disks.get(entry.path()))
          .flatMap(disk -> snapshot(new Place(disk, 0)))
          .ifPresent(all::add);
    }
    return List.copyOf(all);
  }

  @Override
  public Optional<Partition> find(String path) {
    return place(path).flatMap(Storage::snapshot);
  }

  @Override
  public Optional<Partition> find(long id) {
    return list().stream()
        .flatMap(disk -> Stream.concat(Stream.of(disk), disk.descendants().stream()))
        .filter(partition -> partition.id() == id)
        .findFirst();
  }

  @Override
  public Partition lookUp(String path) throws IOException {
    return require(current(path));
  }

  @Override
  public Partition register(Path file, int blockSize, boolean readOnly) throws IOException {
    return require(new Place(add(file, blockSize, readOnly), 0));
  }

  private Disk add(Path file, int blockSize, boolean readOnly) throws IOException {
    services.checkAwake();
    Disk disk = images.register(file, blockSize, readOnly, made -> disks.put(made.path, made));
    services.settle();
    return disk;
  }

  @Override
  public void unregister(String path) throws IOException {
    Place place =
        place(path)
            .orElseThrow(() -> new NoSuchFileException(path, null, "no such image is registered"));
    if (place.number != 0) {
      throw new IOException(path + " is a partition; its disk is " + place.disk.path);
    }
    Disk disk = place.disk;
    Images.Image image =
        images.of(disk).orElseThrow(() -> new IOException(path + " is not an image file's disk"));
    synchronized (disk) {
      if (!disk.queue.isIdle()) {
        throw new IOException(disk.path + " is busy; see disk:jobs");
      }
      Protection.checkUnused(disk, Set.of(disk.id));
      disks.remove(disk.path);
    }
    images.unregister(image);
  }

  @Override
  public void unregister(long id) throws IOException {
    Optional<Disk> disk = disks.values().stream().filter(one -> one.id == id).findFirst();
    unregister(disk.orElseThrow(() -> new IOException("no disk has the id " + id)).path);
  }

  @Override
  public Mount mount(String path) throws IOException {
    Optional<Place> known = place(path);
    Place place = known.isPresent() ? known.get() : current(path);
    return Mounted.open(place.disk, require(place));
  }

  @Override
  public Shadow prepare(String path) throws IOException {
    services.checkAwake();
    Disk disk = current(path).disk;
    return new DiskShadow(disk, disk.queue.planned());
  }

  @Override
  public List<Job> jobs() {
    return services.board().jobs();
  }

  @Override
  public Job recover(String path, Recovery how) throws IOException {
    services.checkAwake();
    return current(path).disk.queue.recover(how);
  }

  /** Stops the jobs, unmounts everything, and lets go of the image files. */
  @Deactivate
  @Override
  public void close() throws IOException {
    try (images) {
      for (Disk disk : disks.values()) {
        disk.queue.halt();
        for (Mounted mount : disk.mounts) {
          mount.close();
        }
      }
    }
  }

  /** Finds or registers what the path names, with its disk freshly read. */
  private Place current(String path) throws IOException {
    if (!services.manager().isSuspended() && find(path).isEmpty()) {
      services.settle();
    }
    Optional<Place> known = place(path);
    if (known.isPresent()) {
      Disk disk = known.get().disk;
      if (disk.queue.isIdle() && !services.manager().isSuspended()) {
        Optional<Images.Image> image = images.of(disk);
        if (image.isPresent()) {
          image.get().file().measure();
        }
        disk.rescan();
        if (disk.layout().isPresent()
            && disk.volumes.values().stream().allMatch(volume -> volume.unreadable().isEmpty())) {
          disk.withTable(disk.queue::lookIfIdle);
        }
        services.settle();
      }
      return known.get();
    }
    Optional<DevfsEntry> entry = services.devfs().find(path);
    if (entry.isPresent()) {
      throw new IOException(
          entry.get().path()
              + (entry.get().kind() == DevfsEntry.Kind.BLOCK
                  ? " has no disk driver; see driver:list"
                  : " is not a block device"));
    }
    Optional<Path> file = file(path);
    int number = file.filter(Files::exists).isPresent() ? 0 : numberAfter(path, ":");
    file = number == 0 ? file : file(path.substring(0, path.lastIndexOf(':')));
    if (file.isEmpty()) {
      throw new NoSuchFileException(path, null, "no such disk, partition or image file");
    }
    return new Place(add(file.get(), DEFAULT_BLOCK_SIZE, false), number);
  }

  private Optional<Place> place(String path) {
    Optional<Disk> whole = disk(path);
    if (whole.isPresent()) {
      return Optional.of(new Place(whole.get(), 0));
    }
    String absolute = absolute(path);
    for (Disk disk : disks.values()) {
      String first = disk.pathOf(1);
      String stem = first.substring(0, first.length() - 1);
      int number = absolute.startsWith(stem) ? number(absolute.substring(stem.length())) : 0;
      if (number > 0) {
        return Optional.of(new Place(disk, number));
      }
    }
    int number = numberAfter(path, ":");
    return number == 0 || file(path).filter(Files::exists).isPresent()
        ? Optional.empty()
        : disk(path.substring(0, path.lastIndexOf(':'))).map(disk -> new Place(disk, number));
  }

  private Optional<Disk> disk(String path) {
    String absolute = absolute(path);
    return Optional.ofNullable(disks.get(absolute))
        .or(() -> Optional.ofNullable(disks.get(absolute + "/raw")))
        .or(() -> file(path).flatMap(images::find).map(Images.Image::disk));
  }

  private static String absolute(String path) {
    return path.startsWith("/") ? path : "/dev/" + path;
  }

  private static int numberAfter(String path, String separator) {
    int at = path.lastIndexOf(separator);
    return at < 0 ? 0 : number(path.substring(at + 1));
  }

  private static int number(String digits) {
    return digits.matches("[1-9][0-9]{0,5}") ? Integer.parseInt(digits) : 0;
  }

  private static Optional<Path> file(String path) {
    try {
      return path.isEmpty() ? Optional.empty() : Optional.of(Path.of(path));
    } catch (InvalidPathException e) {
      return Optional.empty();
    }
  }

  private static Optional<Partition> snapshot(Place place) {
    Optional<Partition> whole = place.disk.layout().map(layout -> Snapshot.of(place.disk, layout));
    return place.number == 0
        ? whole
        : whole.flatMap(
            disk ->
                disk.descendants().stream()
                    .filter(one -> one.number() == place.number)
                    .findFirst());
  }

  private static Partition require(Place place) throws IOException {
    Optional<Partition> found = snapshot(place);
    if (found.isEmpty()) {
      String name = place.disk.name();
      throw new NoSuchFileException(
          name,
          null,
          place.disk.layout().isEmpty()
              ? "it is gone, or has no driver"
              : "it has no partition " + place.number);
    }
    return found.get();
  }
}
