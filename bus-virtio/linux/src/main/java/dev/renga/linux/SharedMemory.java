package dev.renga.linux;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/**
 * Zeroed memory that another process can map. A page costs nothing until it is touched. The size is
 * sealed, so the other process cannot pull pages from under this one.
 */
public final class SharedMemory extends Descriptor {
  private static final int MFD_CLOEXEC = 1;
  private static final int MFD_ALLOW_SEALING = 2;
  private static final int F_ADD_SEALS = 1033;
  private static final int SEAL_SHRINK_GROW_AND_SEALS = 7;

  private final ByteBuffer bytes;

  /** Makes the memory. The name shows in {@code /proc/PID/maps}. */
  public SharedMemory(String name, int size) throws IOException {
    super(
        Libc.check(Libc.memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING), "make shared memory"));
    int fd = acquire();
    try (FileChannel file = FileChannel.open(Path.of("/proc/self/fd/" + fd), READ, WRITE)) {
      Libc.check(Libc.ftruncate(fd, size), "size shared memory");
      Libc.check(Libc.fcntl(fd, F_ADD_SEALS, SEAL_SHRINK_GROW_AND_SEALS), "seal shared memory");
      bytes = file.map(FileChannel.MapMode.READ_WRITE, 0, size);
    } catch (IOException e) {
      close();
      throw e;
    } finally {
      release();
    }
  }

  /**
   * The memory. Java mapped it, so it outlasts {@link #close}, and goes only when the last slice of
   * it is collected: a stale buffer cannot crash the process.
   */
  public ByteBuffer bytes() {
    return bytes.duplicate();
  }
}
