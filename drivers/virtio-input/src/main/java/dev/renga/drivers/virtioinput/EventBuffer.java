package dev.renga.drivers.virtioinput;

import dev.renga.devfs.CharDevice;
import dev.renga.devfs.InputEvent;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;

/** The newest unread events. Where older ones were dropped, a reader finds SYN_DROPPED. */
final class EventBuffer implements CharDevice {
  private static final int CAPACITY = 4096;
  private static final InputEvent SYN_DROPPED = new InputEvent(InputEvent.SYN, 3, 0);

  private final Queue<InputEvent> events = new ArrayDeque<>();
  private boolean dropped;
  private volatile Runnable wake = () -> {};

  void add(InputEvent event) {
    synchronized (this) {
      if (events.size() == CAPACITY) {
        events.remove();
        dropped = true;
      }
      events.add(event);
    }
    wake.run();
  }

  @Override
  public synchronized int read(ByteBuffer into) throws IOException {
    int room = into.remaining();
    if (room < InputEvent.BYTES) {
      throw new IOException("an input event has 8 bytes, but the buffer has room for " + room);
    }
    if (dropped) {
      SYN_DROPPED.writeTo(into);
      dropped = false;
    }
    while (into.remaining() >= InputEvent.BYTES && !events.isEmpty()) {
      events.remove().writeTo(into);
    }
    return room - into.remaining();
  }

  @Override
  public void onReady(Runnable wake) {
    this.wake = wake;
  }
}
