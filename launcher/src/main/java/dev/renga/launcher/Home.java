package dev.renga.launcher;

import dev.renga.session.link.Lines;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * The folder of one instance, locked. The operating system drops the lock with the process, so a
 * killed instance leaves nothing to clear away.
 */
final class Home implements AutoCloseable {
  private static final int FORMAT = 1;
  private static final String LOCK = "lock";

  /** The byte of the lock file that decides who owns the home. */
  private static final long OWNER = 1024;

  /** The byte that clients probe. A probe is itself a lock, and must not turn an owner away. */
  private static final long PRESENT = OWNER + 1;

  private final FileChannel lock;

  private Home(FileChannel lock) {
    this.lock = lock;
  }

  /** Locks the folder, and creates what it lacks. */
  static Home take(Path folder) throws IOException {
    try {
      checkFormat(folder);
      Files.createDirectories(folder);
      Home home =
          new Home(
              FileChannel.open(
                  folder.resolve(LOCK), StandardOpenOption.CREATE, StandardOpenOption.WRITE));
      try {
        home.own(folder);
        return home;
      } catch (IOException e) {
        home.close();
        throw e;
      }
    } catch (FileSystemException e) {
      throw new IOException("cannot use " + folder + " as the home: " + Lines.describe(e), e);
    }
  }

  /** Whether another process holds the folder. */
  static boolean isTaken(Path folder) throws IOException {
    try (FileChannel probe = FileChannel.open(folder.resolve(LOCK), StandardOpenOption.READ)) {
      return probe.tryLock(PRESENT, 1, true) == null;
    } catch (NoSuchFileException e) {
      return false;
    }
  }

  private void own(Path folder) throws IOException {
    if (lock.tryLock(OWNER, 1, false) == null) {
      String pid = read(folder.resolve(LOCK));
      throw new IOException(
          "the home "
              + folder
              + " is in use by "
              + (pid.isEmpty() ? "another instance" : "the instance with pid " + pid)
              + "; reach it with renga ctl, or choose another --home");
    }
    String pid = ProcessHandle.current().pid() + "\n";
    lock.truncate(0).write(ByteBuffer.wrap(pid.getBytes(StandardCharsets.US_ASCII)));
    lock.lock(PRESENT, 1, false);
    if (read(folder.resolve("format")).isEmpty()) {
      Files.writeString(folder.resolve("format"), FORMAT + "\n");
    }
    Files.createDirectories(folder.resolve("drivers"));
    Files.createDirectories(folder.resolve("etc"));
  }

  private static void checkFormat(Path folder) throws IOException {
    Path file = folder.resolve("format");
    String format = read(file);
    if (format.isEmpty() || format.equals(Integer.toString(FORMAT))) {
      return;
    }
    throw new IOException(
        format.matches("[1-9][0-9]*")
            ? "the home %s has format %s, and this Renga knows only %d; use a newer Renga or another --home"
                .formatted(folder, format, FORMAT)
            : file + " does not hold a format number; is this folder a Renga home?");
  }

  private static String read(Path file) throws IOException {
    return Files.isRegularFile(file)
        ? new String(Files.readAllBytes(file), StandardCharsets.UTF_8).strip()
        : "";
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
