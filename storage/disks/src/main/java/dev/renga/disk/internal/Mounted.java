package dev.renga.disk.internal;

import dev.renga.devfs.BlockHandle;
import dev.renga.disk.Mount;
import dev.renga.disk.Partition;
import dev.renga.disk.system.ContentSystem;
import java.io.Flushable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.FileSystem;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A mount. Its handle carries on through updates; its file system is opened again after each. */
final class Mounted implements Mount {
  private static final System.Logger LOG = System.getLogger(Mounted.class.getName());
  private static final int MOST_ATTEMPTS = 8;

  private final Disk disk;
  private final long id;
  private final String path;
  private final BlockHandle device;
  private final AtomicReference<@Nullable Opened> opened = new AtomicReference<>();

  /** Keeps two callers from mounting at once. A detaching driver never waits for it. */
  private final Object mounting = new Object();

  private record Opened(Claim claim, FileSystem files) {}

  private Mounted(Disk disk, long id, String path, BlockHandle device) {
    this.disk = disk;
    this.id = id;
    this.path = path;
    this.device = device;
  }

  static Mount open(Disk disk, Partition partition) throws IOException {
    Mounted mount;
    synchronized (disk) {
      if (disk.isBusy(partition.id())) {
        throw new IOException(partition.path() + " is busy; see disk:jobs");
      }
      BlockHandle device = disk.services.devfs().openBlock(partition.path());
      mount = new Mounted(disk, partition.id(), partition.path(), device);
      disk.mounts.add(mount);
    }
    try {
      mount.mountWith(mount.claim().orElseThrow(() -> mount.noFileSystem(partition)));
      for (String problem : partition.problems()) {
        LOG.log(Level.INFO, partition.path() + ": " + problem);
      }
      return mount;
    } catch (IOException | RuntimeException e) {
      mount.close();
      throw e;
    }
  }

  private IOException noFileSystem(Partition partition) {
    return new IOException(
        partition.children().isEmpty()
            ? path + " holds no file system that an installed driver knows"
            : path + " holds partitions; name one, such as " + partition.children().get(0).path());
  }

  @Override
  public String path() {
    return path;
  }

  @Override
  public FileSystem fileSystem() throws IOException {
    Opened now = opened.get();
    if (now != null) {
      return now.files;
    }
    // One update may follow another, and end the next driver too before it has mounted.
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      // This waits for the partition's next driver, and fails if there will be none.
      device.size();
      Optional<Claim> claim = claim().filter(found -> !found.hasEnded());
      if (claim.isEmpty()) {
        disk.services.settle();
        continue;
      }
      try {
        return mountWith(claim.get());
      } catch (IOException | RuntimeException e) {
        if (!claim.get().hasEnded()) {
          throw e;
        }
      }
    }
    throw new IOException(path + " has lost its file system's driver");
  }

  private Optional<Claim> claim() {
    return Optional.ofNullable(disk.volumes.get(id))
        .flatMap(Volume::claim)
        .filter(claim -> claim.reading().system() instanceof ContentSystem);
  }

  private FileSystem mountWith(Claim claim) throws IOException {
    synchronized (mounting) {
      Opened now = opened.get();
      if (now != null) {
        return now.files;
      }
      FileSystem files = ((ContentSystem) claim.reading().system()).mount(device);
      opened.set(new Opened(claim, files));
      if (claim.hasEnded() || !disk.mounts.contains(this)) {
        closeFileSystem(claim);
        throw new IOException(path + " was closed or lost its driver while it was being mounted");
      }
      return files;
    }
  }

  void flush(Claim of) throws IOException {
    Opened now = opened.get();
    if (now != null && now.claim.equals(of) && now.files instanceof Flushable cached) {
      cached.flush();
    }
  }

  void closeFileSystem(Claim of) throws IOException {
    Opened now = opened.get();
    if (now != null && now.claim.equals(of) && opened.compareAndSet(now, null)) {
      now.files.close();
    }
  }

  @Override
  public void close() throws IOException {
    disk.mounts.remove(this);
    try (device) {
      Opened now = opened.get();
      if (now != null) {
        closeFileSystem(now.claim);
      }
    }
  }
}
