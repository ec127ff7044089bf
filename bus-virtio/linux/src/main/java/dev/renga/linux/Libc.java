package dev.renga.linux;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Locale;

/**
 * The C library, by JNA's direct mapping. Calls that come often take their pointers as numbers, so
 * that they allocate nothing.
 */
final class Libc {
  static final int CLOEXEC = 0x80000;
  static final int NONBLOCK = 0x800;

  static final int EINTR = 4;
  static final int EAGAIN = 11;

  static {
    Native.register(Libc.class, NativeLibrary.getProcess());
  }

  private Libc() {}

  static native int close(int fd);

  static native int eventfd(int count, int flags);

  static native int eventfd_write(int fd, long value);

  static native int memfd_create(String name, int flags);

  static native int ftruncate(int fd, long length);

  static native int fcntl(int fd, int command, int argument);

  static native int socket(int domain, int type, int protocol);

  static native int socketpair(int domain, int type, int protocol, int[] fds);

  static native int connect(int fd, ByteBuffer address, int length);

  static native long sendmsg(int fd, ByteBuffer message, int flags);

  static native long recv(int fd, ByteBuffer into, long length, int flags);

  static native int poll(ByteBuffer fds, long count, int millis);

  static native int epoll_create1(int flags);

  static native int epoll_ctl(int epoll, int operation, int fd, ByteBuffer event);

  static native int epoll_wait(int epoll, long events, int count, int millis);

  private static native String strerror(int errno);

  /** The error of this thread's last call. */
  static int errno() {
    return Native.getLastError();
  }

  /** An error in the C library's words. */
  static String describe(int errno) {
    String text = strerror(errno);
    return text.substring(0, 1).toLowerCase(Locale.ROOT) + text.substring(1);
  }

  /** Returns the result of a call, unless it is a failure. */
  static int check(int result, String doing) throws IOException {
    if (result < 0) {
      throw new IOException("cannot " + doing + ": " + describe(errno()));
    }
    return result;
  }

  /** Zeroed memory for a C structure. */
  static ByteBuffer struct(int size) {
    return ByteBuffer.allocateDirect(size).order(ByteOrder.nativeOrder());
  }

  static long address(ByteBuffer direct) {
    return Pointer.nativeValue(Native.getDirectBufferPointer(direct));
  }
}
