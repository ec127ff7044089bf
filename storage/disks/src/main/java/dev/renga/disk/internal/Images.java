package dev.renga.disk.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.disk.system.DiskBus;
import dev.renga.node.Attributes;
import dev.renga.node.NodeHandle;
import dev.renga.node.NodeSpec;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;

/** The registered image files, told apart by what they are and not by their names. Thread-safe. */
final class Images implements Closeable {
  private final Services services;
  private final Map<Object, Image> byFileKey = new HashMap<>();

  /**
   * Files that another part of this process has locked. Closing any descriptor of a file drops all
   * of the process's locks on it, so ours stay open.
   */
  private final Map<Object, ImageFile> parked = new HashMap<>();

  record Image(Disk disk, ImageFile file, NodeHandle node) {}

  Images(Services services) {
    this.services = services;
  }

  /** The image that is this file, or that was registered by this name and has since lost it. */
  synchronized Optional<Image> find(Path file) {
    try {
      return Optional.ofNullable(byFileKey.get(key(file)));
    } catch (IOException missing) {
      Optional<Path> name = Optional.of(file.toAbsolutePath().normalize());
      return byFileKey.values().stream().filter(image -> image.disk.file.equals(name)).findFirst();
    }
  }

  synchronized Optional<Image> of(Disk disk) {
    return byFileKey.values().stream().filter(image -> image.disk.equals(disk)).findFirst();
  }

  /** Opens the file and gives it a node, after telling {@code announce} of its disk. */
  synchronized Disk register(Path given, int blockSize, boolean readOnly, Consumer<Disk> announce)
      throws IOException {
    if (blockSize < 512 || blockSize > 4096 || Integer.bitCount(blockSize) != 1) {
      throw new IOException("a block size is 512, 1024, 2048 or 4096, not " + blockSize);
    }
    Path path = checked(given, blockSize);
    Object key = key(path);
    Image known = byFileKey.get(key);
    if (known != null) {
      if (known.file.blockSize() != blockSize || (readOnly && !known.file.isReadOnly())) {
        throw new IOException(
            given
                + " is already "
                + known.disk.path
                + ", with other settings; unregister it first");
      }
      return known.disk;
    }
    ImageFile file = open(path, key, blockSize, readOnly || !Files.isWritable(path));
    try {
      file.measure();
      long id = services.newId();
      Disk disk =
          new Disk(services, "/dev/disk/virtual/files/" + id + "/raw", id, Optional.of(path));
      announce.accept(disk);
      Attachable driver =
          context -> {
            context.onFlush(file::flush);
            context.publish(disk.path, file);
          };
      Attributes attributes = Attributes.ofBus(DiskBus.IMAGE).with("file", path.toString());
      NodeSpec node =
          NodeSpec.builder("image-" + id, attributes).offer(Attachable.class, driver).build();
      byFileKey.put(key, new Image(disk, file, services.manager().register(node)));
      return disk;
    } catch (IOException | RuntimeException e) {
      file.close();
      throw e;
    }
  }

  private ImageFile open(Path path, Object key, int blockSize, boolean readOnly)
      throws IOException {
    ImageFile file = parked.get(key);
    try {
      if (file != null) {
        // This throws for as long as the other part holds its lock.
        file.lock();
        parked.remove(key);
        file.close();
      }
      file = new ImageFile(path, blockSize, readOnly);
      if (file.lock()) {
        return file;
      }
    } catch (OverlappingFileLockException e) {
      parked.put(key, requireNonNull(file));
      throw new IOException(
          path + " is in use as a disk of this machine; name its device instead (see disk:list)",
          e);
    }
    file.close();
    throw new IOException(
        path
            + " is locked by a QEMU or another Renga; if it is a disk of this machine, name its device instead");
  }

  private static Path checked(Path file, int blockSize) throws IOException {
    if (!Files.exists(file)) {
      throw new NoSuchFileException(file.toString(), null, "no such disk, partition or image file");
    }
    if (!Files.isRegularFile(file)) {
      throw new IOException(
          file + (Files.isDirectory(file) ? " is a folder" : " is not a regular file"));
    }
    if (!Files.isReadable(file)) {
      throw new AccessDeniedException(file.toString(), null, "permission denied");
    }
    if (Files.size(file) < blockSize) {
      throw new IOException(
          file + " is smaller than one block; give it a size with 'truncate -s 64M FILE'");
    }
    return file.toRealPath();
  }

  private static Object key(Path file) throws IOException {
    Object key = Files.readAttributes(file, BasicFileAttributes.class).fileKey();
    return key != null ? key : file.toRealPath();
  }

  /** Has the drivers let go, and then closes the file. */
  void unregister(Image image) throws IOException {
    try {
      image
          .node
          .remove()
          .toCompletableFuture()
          .get(Services.PATIENCE.toSeconds(), TimeUnit.SECONDS);
    } catch (ExecutionException | TimeoutException e) {
      throw new IOException("the drivers on " + image.disk.path + " do not let go", e);
    } catch (InterruptedException e) {
      throw Services.interrupted();
    } finally {
      synchronized (this) {
        byFileKey.values().remove(image);
        image.file.close();
      }
    }
  }

  @Override
  public void close() throws IOException {
    List<Image> images;
    synchronized (this) {
      images = List.copyOf(byFileKey.values());
      for (ImageFile file : parked.values()) {
        file.close();
      }
    }
    for (Image image : images) {
      unregister(image);
    }
  }
}
