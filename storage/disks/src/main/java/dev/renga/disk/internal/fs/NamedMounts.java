package dev.renga.disk.internal.fs;

import dev.renga.disk.Disks;
import dev.renga.disk.Mount;
import dev.renga.disk.MountTable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.Collections;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/** The mount table. It is immediate, since its mounts outlast those who use it. */
@Component(
    service = {MountTable.class, NamedMounts.class},
    immediate = true)
public final class NamedMounts implements MountTable {
  private static final System.Logger LOG = System.getLogger(NamedMounts.class.getName());

  private final Disks disks;
  private final Map<String, Mount> byName = new ConcurrentSkipListMap<>();

  /** The ids of the disks of image files that were registered only to be mounted. */
  private final Set<Long> borrowed = new HashSet<>();

  /** For Declarative Services. */
  @Activate
  public NamedMounts(@Reference Disks disks) {
    this.disks = disks;
  }

  @Override
  public synchronized Mount mount(String path, String name) throws IOException {
    if (name.isEmpty() || name.contains("/")) {
      throw new IOException("a mount's name is a word without a slash, not '" + name + "'");
    }
    Mount taken = byName.get(name);
    if (taken != null) {
      throw new IOException(name + " is already the name of " + taken.path());
    }
    Mount mount = open(path);
    byName.put(name, mount);
    return mount;
  }

  @Override
  public synchronized void unmount(String name) throws IOException {
    Mount mount = byName.remove(name);
    if (mount == null) {
      throw new IOException("nothing is mounted as " + name);
    }
    release(mount);
  }

  @Override
  public Map<String, Mount> mounts() {
    return Collections.unmodifiableMap(new TreeMap<>(byName));
  }

  /** A mount with no name, to be given to {@link #release}. */
  synchronized Mount open(String path) throws IOException {
    String whole = path.replaceFirst(":[0-9]+$", "");
    boolean isNew = disks.find(whole).isEmpty();
    boolean mounted = false;
    try {
      Mount mount = disks.mount(disks.lookUp(path).path());
      mounted = true;
      return mount;
    } finally {
      disks
          .find(whole)
          .filter(disk -> isNew && disk.file().isPresent())
          .ifPresent(disk -> borrowed.add(disk.id()));
      if (!mounted) {
        returnImages();
      }
    }
  }

  synchronized void release(Mount mount) throws IOException {
    try {
      mount.close();
    } finally {
      returnImages();
    }
  }

  private void returnImages() {
    borrowed.removeIf(this::isReturned);
  }

  private boolean isReturned(long id) {
    try {
      disks.unregister(id);
    } catch (IOException e) {
      LOG.log(Level.DEBUG, "an image file stays registered", e);
    }
    return disks.find(id).isEmpty();
  }

  @Deactivate
  void closeAll() {
    for (Mount mount : byName.values()) {
      try {
        mount.close();
      } catch (IOException e) {
        LOG.log(Level.WARNING, "cannot unmount " + mount.path() + ": " + e.getMessage(), e);
      }
    }
  }
}
