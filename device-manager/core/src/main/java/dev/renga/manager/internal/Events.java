package dev.renga.manager.internal;

import dev.renga.manager.NodeEvent;
import dev.renga.manager.NodeListener;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** The recent events, and their way to listeners. Thread-safe. */
final class Events {
  private static final Logger LOG = System.getLogger(Events.class.getName());
  private static final int KEPT = 1000;
  private static final int MAX_BACKLOG = 100_000;

  private final Executor executor;
  private final Deque<NodeEvent> recent = new ArrayDeque<>();
  private final IdentityHashMap<NodeListener, Mailbox> mailboxes = new IdentityHashMap<>();
  private long sequence;

  Events(Executor executor) {
    this.executor = executor;
  }

  synchronized void emit(NodeEvent.Kind kind, String path, String driver, String reason) {
    NodeEvent event = new NodeEvent(++sequence, Instant.now(), kind, path, driver, reason);
    if (recent.size() == KEPT) {
      recent.remove();
    }
    recent.add(event);
    mailboxes.values().forEach(mailbox -> mailbox.put(event));
    if (!driver.isEmpty()) {
      LOG.log(
          Level.INFO,
          () -> kind + " " + driver + " on " + path + (reason.isEmpty() ? "" : ": " + reason));
    }
  }

  synchronized List<NodeEvent> recent() {
    return List.copyOf(recent);
  }

  synchronized void add(NodeListener listener) {
    mailboxes.putIfAbsent(listener, new Mailbox(listener));
  }

  synchronized void remove(NodeListener listener) {
    Mailbox mailbox = mailboxes.remove(listener);
    if (mailbox != null) {
      mailbox.backlog.clear();
    }
  }

  /** One listener's queue, under the lock of the enclosing object. */
  private final class Mailbox {
    private final NodeListener listener;
    private final Queue<NodeEvent> backlog = new ArrayDeque<>();
    private boolean delivering;

    Mailbox(NodeListener listener) {
      this.listener = listener;
    }

    void put(NodeEvent event) {
      if (backlog.size() == MAX_BACKLOG) {
        backlog.remove();
      }
      backlog.add(event);
      if (!delivering) {
        delivering = true;
        executor.execute(this::deliver);
      }
    }

    private void deliver() {
      for (NodeEvent event = take(); event != null; event = take()) {
        try {
          listener.nodeChanged(event);
        } catch (RuntimeException | LinkageError | AssertionError e) {
          LOG.log(
              Level.INFO, "the node listener " + listener.getClass().getName() + " threw " + e, e);
        }
      }
    }

    private @Nullable NodeEvent take() {
      synchronized (Events.this) {
        delivering = !backlog.isEmpty();
        return backlog.poll();
      }
    }
  }
}
