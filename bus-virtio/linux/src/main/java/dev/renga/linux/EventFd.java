package dev.renga.linux;

import java.io.IOException;

/** A counter that wakes whoever waits for it, in this process or another. Thread-safe. */
public final class EventFd extends Descriptor {
  /** Makes one that has not been signalled. */
  public EventFd() throws IOException {
    super(Libc.check(Libc.eventfd(0, Libc.CLOEXEC | Libc.NONBLOCK), "make an eventfd"));
  }

  /** Adds one. It allocates nothing. */
  public void signal() throws IOException {
    int fd = acquire();
    try {
      Libc.check(Libc.eventfd_write(fd, 1), "signal an eventfd");
    } finally {
      release();
    }
  }
}
