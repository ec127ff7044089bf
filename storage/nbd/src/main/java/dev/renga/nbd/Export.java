package dev.renga.nbd;

import dev.renga.devfs.Devfs;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * One devfs path served on one socket. Each client opens the path afresh, so the export outlasts a
 * disk that goes and comes back. Thread-safe.
 */
final class Export implements AutoCloseable {
  static final int MAX_CLIENTS = 64;

  private static final Logger LOG = System.getLogger(Export.class.getName());
  private static final Duration END_LIMIT = Duration.ofSeconds(10);
  private static final Duration RETRY_PAUSE = Duration.ofMillis(200);

  private final Devfs devfs;
  private final Terms terms;
  private final Listener listener;
  private final Thread thread = Client.daemon("nbd-accept", this::run);

  /** Oldest first. */
  private final List<Client> clients = new CopyOnWriteArrayList<>();

  private final AtomicLong dropped = new AtomicLong();
  private final CompletableFuture<Void> end = new CompletableFuture<>();
  private volatile boolean closed;

  /**
   * What is served, and where.
   *
   * @param socket an absolute path
   * @param patience how long a client may take over the handshake, or pause within a message
   */
  record Terms(String path, Path socket, boolean readOnly, Duration patience) {}

  /** Serves from now on. */
  Export(Devfs devfs, Terms terms) throws IOException {
    this.devfs = devfs;
    this.terms = terms;
    try {
      listener = new Listener(terms.socket);
    } catch (IOException e) {
      throw new IOException("cannot listen on " + terms.socket + ": " + e.getMessage(), e);
    }
    thread.start();
  }

  Terms terms() {
    return terms;
  }

  long clients() {
    return clients.stream().filter(client -> !client.hasEnded()).count();
  }

  /** How many clients were hung up on for a fault, theirs or the disk's. */
  long dropped() {
    return dropped.get();
  }

  /** Completes when the export is closed. */
  Future<?> end() {
    return end;
  }

  /** Removes the socket, hangs up on the clients, and waits for their handles to close. */
  @Override
  public void close() throws IOException {
    closed = true;
    long deadline = System.nanoTime() + END_LIMIT.toNanos();
    try {
      try (listener) {
        clients.forEach(Client::end);
      }
      thread.join(END_LIMIT.toMillis());
      for (Client client : clients) {
        client.awaitEnd(Duration.ofNanos(deadline - System.nanoTime()));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      end.complete(null);
    }
  }

  private void run() {
    while (!closed) {
      try {
        long look = clients.isEmpty() ? 0 : Math.max(1, terms.patience.toMillis() / 4);
        SocketChannel channel = listener.accept(look);
        clients.forEach(Client::checkPatience);
        clients.removeIf(Client::hasLetGo);
        if (channel != null) {
          admit(new Client(channel, devfs, terms, dropped::incrementAndGet));
        }
      } catch (IOException | ClosedSelectorException e) {
        if (!closed) {
          LOG.log(Level.INFO, "cannot accept a client of " + terms.socket, e);
          LockSupport.parkNanos(RETRY_PAUSE.toNanos());
        }
      }
    }
    clients.forEach(Client::end);
  }

  /** When full, one that has not got through the handshake makes room, so idlers lock none out. */
  private void admit(Client client) {
    if (clients() >= MAX_CLIENTS) {
      Client out = clients.stream().filter(Client::isNegotiating).findFirst().orElse(client);
      out.drop("there are " + MAX_CLIENTS + " clients");
      if (client.hasEnded()) {
        return;
      }
    }
    clients.add(client);
    client.start();
  }
}
