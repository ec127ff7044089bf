package dev.renga.machine.support;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;

/** Checks, opens and locks the disks that a machine is given. */
public final class Disks {
  private static final String KEY = "renga.machine.disk";
  private static final String DEFAULT_NAME = "disk.img";
  private static final int DEFAULT_SIZE = 8 << 20;
  private static final int SECTOR = 512;
  private static final int LARGEST_BLOCK = 4096;

  // QEMU states its use of an image with shared locks on single bytes.
  private static final int QEMU_READS = 100;
  private static final int QEMU_WRITES = 101;
  private static final int QEMU_FORBIDS_WRITING = 201;

  private final Settings settings;
  private final DriverContext context;
  private final List<Disk> disks = new ArrayList<>();

  private Disks(Settings settings, DriverContext context) {
    this.settings = settings;
    this.context = context;
  }

  /**
   * The machine's drives, at least one, with their images owned by the context. A disk that cannot
   * be used gets one warning, and leaves its drive with no medium.
   *
   * @throws UnusableDeviceException if there are more than {@code limit}
   */
  public static List<Disk> open(Settings settings, int limit, DriverContext context)
      throws UnusableDeviceException {
    NavigableMap<Integer, String> names = settings.list(KEY);
    int count = names.isEmpty() ? 1 : names.lastKey() + 1;
    if (count > limit) {
      throw new UnusableDeviceException(
          count + " disks were given, but this machine has slots for " + limit);
    }
    Disks drives = new Disks(settings, context);
    for (int number = 0; number < count; number++) {
      String name = names.get(number);
      try {
        if (names.isEmpty()) {
          Path file = drives.defaultImage();
          name = file.toString();
          makeIfMissing(file);
        } else if (name == null || name.isEmpty()) {
          name = null;
          throw new IOException(KEY + "." + number + " names no file");
        }
        drives.disks.add(drives.open(number, Path.of(name).toAbsolutePath()));
      } catch (IOException | IllegalArgumentException e) {
        String file = name == null ? "" : "cannot use '" + name + "': ";
        context.warn("disk " + number + " has no medium: " + file + cause(e));
        drives.disks.add(new Disk(number, SECTOR, true, Optional.empty()));
      }
    }
    return List.copyOf(drives.disks);
  }

  private Path defaultImage() throws IOException {
    Optional<Path> folder = settings.keep();
    if (folder.isEmpty()) {
      throw new IOException("no disk was given, and there is no renga.home to keep one in");
    }
    return folder.get().resolve(DEFAULT_NAME);
  }

  private static void makeIfMissing(Path file) throws IOException {
    if (file.toFile().length() == 0) {
      Files.createDirectories(file.toAbsolutePath().getParent());
      try (RandomAccessFile image = new RandomAccessFile(file.toFile(), "rw")) {
        image.setLength(DEFAULT_SIZE);
      }
    }
  }

  private Disk open(int number, Path file) throws IOException {
    String key = KEY + "." + number;
    int blockSize = settings.number(key.concat(".block-size"), SECTOR);
    if (blockSize < SECTOR || blockSize > LARGEST_BLOCK || Integer.bitCount(blockSize) != 1) {
      throw new IOException(key + ".block-size is " + blockSize + ", not 512, 1024, 2048 or 4096");
    }
    boolean readOnly = settings.flag(key.concat(".read-only"));
    long size = checkedSize(file, blockSize);
    for (Disk earlier : disks) {
      if (earlier.image().isPresent() && Files.isSameFile(earlier.image().get().file(), file)) {
        throw new IOException("it was given twice, and is already disk " + earlier.number());
      }
    }
    boolean writable = Files.isWritable(file);
    readOnly |= !writable;
    if (readOnly && writable) {
      // Only an exclusive lock runs into QEMU's shared ones, and it needs write access.
      try (FileChannel probe = FileChannel.open(file, WRITE)) {
        lock(probe, QEMU_WRITES, 1, false);
      }
    }
    FileChannel channel =
        readOnly ? FileChannel.open(file, READ) : FileChannel.open(file, READ, WRITE);
    try {
      if (readOnly) {
        lock(channel, QEMU_READS, 1, true);
        lock(channel, QEMU_FORBIDS_WRITING, 1, true);
      } else {
        lock(channel, 0, Long.MAX_VALUE, false);
      }
      context.own(channel);
    } catch (IOException | RuntimeException e) {
      channel.close();
      throw e;
    }
    return new Disk(number, blockSize, readOnly, Optional.of(new Disk.Image(file, size, channel)));
  }

  /**
   * Checks an image without opening it.
   *
   * @param raw whether it has to be a whole number of sectors
   * @throws IOException that names the file, and why it cannot be a disk
   */
  public static void check(Path file, boolean raw) throws IOException {
    try {
      checkedSize(file, raw ? SECTOR : 1);
    } catch (IOException e) {
      throw new IOException("cannot use '" + file + "': " + cause(e), e);
    }
  }

  private static long checkedSize(Path file, int blockSize) throws IOException {
    BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
    if (!attributes.isRegularFile()) {
      throw new IOException(
          attributes.isDirectory() ? "it is a folder" : "it is not a regular file");
    }
    long size = attributes.size();
    if (size == 0) {
      throw new IOException("it is empty; give it a size with 'truncate -s 64M FILE'");
    }
    if (size % blockSize != 0) {
      throw new IOException(
          "its "
              + size
              + " bytes are not a multiple of the block size; pad it with 'truncate -s %"
              + blockSize
              + " FILE'");
    }
    return size;
  }

  private static void lock(FileChannel channel, long start, long length, boolean shared)
      throws IOException {
    String taken = "it is locked by another Renga or QEMU";
    try {
      if (channel.tryLock(start, length, shared) == null) {
        throw new IOException(taken);
      }
    } catch (OverlappingFileLockException e) {
      throw new IOException(taken, e);
    }
  }

  private static String cause(Exception e) {
    if (e instanceof NoSuchFileException) {
      return "there is no such file";
    }
    if (e instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (e instanceof FileSystemException failure && failure.getReason() != null) {
      return failure.getReason();
    }
    return String.valueOf(e.getMessage());
  }
}
