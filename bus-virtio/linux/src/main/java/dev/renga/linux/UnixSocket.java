package dev.renga.linux;

import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A Unix stream socket that can send descriptors, for short messages. Descriptors that the peer
 * sends are dropped. For one thread at a time.
 *
 * <p>A deadline is a value of {@link System#nanoTime}. Past it, calls throw {@link
 * SocketTimeoutException}; when the peer has hung up, {@link EOFException}; and when the thread is
 * interrupted, {@link InterruptedIOException}.
 */
public final class UnixSocket extends Descriptor {
  /** The most that one call moves. */
  public static final int MAX_BYTES = 4096;

  private static final int MAX_PATH_BYTES = 107;
  private static final int AF_UNIX = 1;
  private static final int SOCK_STREAM = 1;
  private static final int SOL_SOCKET = 1;
  private static final int SCM_RIGHTS = 1;
  private static final int MSG_DONTWAIT = 0x40;
  private static final int MSG_NOSIGNAL = 0x4000;
  private static final short POLLIN = 1;
  private static final short POLLOUT = 4;
  private static final int ENOENT = 2;
  private static final int EPIPE = 32;
  private static final int ECONNRESET = 104;
  private static final int ECONNREFUSED = 111;

  /** How often a wait looks whether its thread was interrupted. */
  private static final int SLICE_MILLIS = 50;

  // One block holds a struct msghdr, its one iovec, and a cmsghdr with one descriptor.
  private static final int MSG_IOV = 16;
  private static final int MSG_IOVLEN = 24;
  private static final int MSG_CONTROL = 32;
  private static final int MSG_CONTROLLEN = 40;
  private static final int IOVEC = 56;
  private static final int CMSG = 72;
  private static final int CMSG_LEN = 20;
  private static final int CMSG_SPACE = 24;

  private final ByteBuffer data = Libc.struct(MAX_BYTES);
  private final ByteBuffer header = Libc.struct(CMSG + CMSG_SPACE);
  private final ByteBuffer pollFd = Libc.struct(8);

  /** Two sockets that are connected to each other. */
  public record Pair(UnixSocket near, UnixSocket far) {}

  private UnixSocket(int number) {
    super(number);
  }

  /**
   * Connects, without waiting.
   *
   * @throws ConnectException with the cause alone as its message, such as "no such socket"
   */
  public static UnixSocket connect(Path path) throws IOException {
    byte[] name =
        path.toString().getBytes(Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8")));
    if (name.length > MAX_PATH_BYTES) {
      throw new ConnectException("a socket's path holds at most " + MAX_PATH_BYTES + " bytes");
    }
    ByteBuffer address = Libc.struct(2 + name.length + 1).putShort(0, (short) AF_UNIX).put(2, name);
    int type = SOCK_STREAM | Libc.CLOEXEC | Libc.NONBLOCK;
    int fd = Libc.check(Libc.socket(AF_UNIX, type, 0), "make a socket");
    if (Libc.connect(fd, address, address.capacity()) < 0) {
      int errno = Libc.errno();
      Libc.close(fd);
      throw new ConnectException(
          switch (errno) {
            case ENOENT -> "no such socket";
            case ECONNREFUSED -> "nothing listens there";
            case Libc.EAGAIN -> "it accepts no more connections";
            default -> Libc.describe(errno);
          });
    }
    return new UnixSocket(fd);
  }

  /** Makes a pair, of which one may be sent to another process. */
  public static Pair pair() throws IOException {
    int[] fds = new int[2];
    Libc.check(Libc.socketpair(AF_UNIX, SOCK_STREAM | Libc.CLOEXEC, 0, fds), "make a socket pair");
    return new Pair(new UnixSocket(fds[0]), new UnixSocket(fds[1]));
  }

  /** Sends all that remains of the bytes, and with the first of them a copy of the descriptor. */
  public void send(ByteBuffer bytes, @Nullable Descriptor passed, long deadline)
      throws IOException {
    int length = bytes.remaining();
    data.clear().put(bytes).clear();
    int sent = 0;
    if (passed != null) {
      int number = passed.acquire();
      try {
        sent = sendSome(0, length, number, deadline);
      } finally {
        passed.release();
      }
    }
    while (sent < length) {
      sent += sendSome(sent, length - sent, -1, deadline);
    }
  }

  /** Fills all that remains of the buffer. */
  public void receive(ByteBuffer into, long deadline) throws IOException {
    int fd = acquire();
    try {
      while (into.hasRemaining()) {
        long got = Libc.recv(fd, data.clear(), Math.min(into.remaining(), MAX_BYTES), MSG_DONTWAIT);
        if (got > 0) {
          into.put(data.limit((int) got));
        } else {
          awaitOrThrow(fd, got == 0 ? EPIPE : Libc.errno(), POLLIN, deadline);
        }
      }
    } finally {
      release();
    }
  }

  private int sendSome(int from, int length, int passed, long deadline) throws IOException {
    long base = Libc.address(header);
    header.putLong(MSG_IOV, base + IOVEC).putLong(MSG_IOVLEN, 1);
    header.putLong(IOVEC, Libc.address(data) + from).putLong(IOVEC + 8, length);
    header.putLong(MSG_CONTROL, passed < 0 ? 0 : base + CMSG);
    header.putLong(MSG_CONTROLLEN, passed < 0 ? 0 : CMSG_SPACE);
    header.putLong(CMSG, CMSG_LEN).putInt(CMSG + 8, SOL_SOCKET).putInt(CMSG + 12, SCM_RIGHTS);
    header.putInt(CMSG + 16, passed);
    int fd = acquire();
    try {
      while (true) {
        long sent = Libc.sendmsg(fd, header, MSG_DONTWAIT | MSG_NOSIGNAL);
        if (sent >= 0) {
          return (int) sent;
        }
        awaitOrThrow(fd, Libc.errno(), POLLOUT, deadline);
      }
    } finally {
      release();
    }
  }

  /** After a call that failed, waits until it is worth trying again. */
  private void awaitOrThrow(int fd, int errno, short event, long deadline) throws IOException {
    if (errno == EPIPE || errno == ECONNRESET) {
      throw new EOFException("it hung up");
    }
    if (errno != Libc.EAGAIN && errno != Libc.EINTR) {
      throw new IOException(Libc.describe(errno));
    }
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("the wait for it was interrupted");
    }
    long left = deadline - System.nanoTime();
    if (left <= 0) {
      throw new SocketTimeoutException("it does not answer");
    }
    pollFd.putInt(0, fd).putShort(4, event);
    Libc.poll(pollFd, 1, (int) Math.min(TimeUnit.NANOSECONDS.toMillis(left) + 1, SLICE_MILLIS));
  }
}
