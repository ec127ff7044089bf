package dev.renga.linux;

import com.sun.jna.Platform;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * Waits for many descriptors: epoll. One thread waits, and any may add. A descriptor is watched
 * until it is closed, in every process that has it.
 */
public final class Poller extends Descriptor {
  private static final int EPOLL_CTL_ADD = 1;
  private static final int EPOLLIN = 1;
  private static final int EPOLLRDHUP = 0x2000;
  private static final int EPOLLET = 1 << 31;

  /** Only x86-64 packs {@code struct epoll_event}. */
  private static final int DATA = Platform.isIntel() ? 4 : 8;

  private static final int EVENT_BYTES = DATA + 8;
  private static final int MAX_EVENTS = 32;

  private final ByteBuffer events = Libc.struct(MAX_EVENTS * EVENT_BYTES);
  private final long address = Libc.address(events);
  private int count;

  /** Makes one that watches nothing. */
  public Poller() throws IOException {
    super(Libc.check(Libc.epoll_create1(Libc.CLOEXEC), "make an epoll instance"));
  }

  /** Reports the key after each run of signals. The counter need never be read. */
  public void watchSignals(EventFd source, int key) throws IOException {
    add(source, EPOLLIN | EPOLLET, key);
  }

  /** Reports the key while the socket has input, or its peer has hung up. */
  public void watchInput(UnixSocket source, int key) throws IOException {
    add(source, EPOLLIN, key);
  }

  /** Reports the key once the socket's peer has hung up. */
  public void watchHangUp(UnixSocket source, int key) throws IOException {
    add(source, EPOLLRDHUP, key);
  }

  /**
   * Waits, and returns how many keys are reported, which may be none. It allocates nothing, and
   * does not heed {@link Thread#interrupt}: to end a wait, signal an {@link EventFd}.
   */
  public int await(int millis) throws IOException {
    int fd = acquire();
    try {
      int result = Libc.epoll_wait(fd, address, MAX_EVENTS, millis);
      count = result < 0 && Libc.errno() == Libc.EINTR ? 0 : Libc.check(result, "wait on epoll");
      return count;
    } finally {
      release();
    }
  }

  /** One of the keys that the last {@link #await} reported. */
  public int key(int index) {
    return events.getInt(Objects.checkIndex(index, count) * EVENT_BYTES + DATA);
  }

  private void add(Descriptor source, int mask, int key) throws IOException {
    ByteBuffer event = Libc.struct(EVENT_BYTES).putInt(0, mask).putInt(DATA, key);
    int fd = acquire();
    try {
      int watched = source.acquire();
      try {
        Libc.check(Libc.epoll_ctl(fd, EPOLL_CTL_ADD, watched, event), "watch a descriptor");
      } finally {
        source.release();
      }
    } finally {
      release();
    }
  }
}
