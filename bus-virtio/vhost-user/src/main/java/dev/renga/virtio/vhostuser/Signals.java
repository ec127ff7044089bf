package dev.renga.virtio.vhostuser;

import dev.renga.linux.Descriptor;
import dev.renga.linux.EventFd;
import dev.renga.linux.Poller;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The eventfds of one device, and the poller that hears them. They outlast its connections, so a
 * kick needs no lock and none is lost while the back end is away. Thread-safe.
 */
final class Signals implements AutoCloseable {
  // The poller's keys. One from 0 up is a queue that has used buffers.
  static final int WAKE = -1;
  static final int HANG_UP = -2;
  static final int CHANNEL = -3;

  private final List<Descriptor> opened = new ArrayList<>();
  private final Poller poller;
  private final EventFd wake;
  private final EventFd[] kicks;
  private final EventFd[] calls;

  Signals(int queues) throws IOException {
    kicks = new EventFd[queues];
    calls = new EventFd[queues];
    try {
      poller = keep(new Poller());
      wake = keep(new EventFd());
      poller.watchSignals(wake, WAKE);
      for (int queue = 0; queue < queues; queue++) {
        kicks[queue] = keep(new EventFd());
        calls[queue] = keep(new EventFd());
        poller.watchSignals(calls[queue], queue);
      }
    } catch (IOException e) {
      close();
      throw e;
    }
  }

  Poller poller() {
    return poller;
  }

  EventFd kick(int queue) {
    return kicks[queue];
  }

  EventFd call(int queue) {
    return calls[queue];
  }

  /** Ends the poller's wait. */
  void wake() {
    try {
      wake.signal();
    } catch (IOException closed) {
      // Then nobody waits.
    }
  }

  @Override
  public void close() {
    opened.forEach(Descriptor::close);
  }

  private <T extends Descriptor> T keep(T descriptor) {
    opened.add(descriptor);
    return descriptor;
  }
}
