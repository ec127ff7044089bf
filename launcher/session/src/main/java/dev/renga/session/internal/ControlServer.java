package dev.renga.session.internal;

import dev.renga.session.link.ControlSocket;
import dev.renga.session.link.Lines;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/** Accepts the clients of the control socket, and gives each a thread. */
final class ControlServer implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(ControlServer.class.getName());
  private static final int MAX_CLIENTS = 256;
  private static final Duration LAST_WORDS = Duration.ofSeconds(3);
  private static final Duration RETRY_PAUSE = Duration.ofSeconds(1);

  private final ControlSocket socket;
  private final ServerSocketChannel server;
  private final Function<Streams, Shell> shells;
  private final Set<Thread> clients = ConcurrentHashMap.newKeySet();

  private ControlServer(ControlSocket socket, Function<Streams, Shell> shells) throws IOException {
    this.socket = socket;
    this.shells = shells;
    server = socket.listen();
  }

  static ControlServer start(ControlSocket socket, Function<Streams, Shell> shells)
      throws IOException {
    try {
      ControlServer started = new ControlServer(socket, shells);
      new Thread(started::accept, "renga-control").start();
      return started;
    } catch (IOException e) {
      throw new IOException("cannot open the control socket: " + Lines.describe(e), e);
    }
  }

  private void accept() {
    while (true) {
      try {
        serve(server.accept());
      } catch (ClosedChannelException e) {
        return;
      } catch (IOException e) {
        LOG.log(Level.INFO, "cannot accept a client of the control socket", e);
        LockSupport.parkNanos(RETRY_PAUSE.toNanos());
      }
    }
  }

  private void serve(SocketChannel channel) {
    ControlConnection connection = new ControlConnection(channel);
    if (clients.size() >= MAX_CLIENTS) {
      connection.refuse("the instance already serves " + MAX_CLIENTS + " commands");
      return;
    }
    Thread thread =
        new Thread(
            () -> {
              try {
                connection.serve(shells);
              } finally {
                clients.remove(Thread.currentThread());
              }
            },
            "renga-control-client");
    clients.add(thread);
    thread.start();
  }

  /** Stops listening, and gives the clients a moment to receive their exit status. */
  @Override
  public void close() throws IOException {
    server.close();
    socket.delete();
    long deadline = System.nanoTime() + LAST_WORDS.toNanos();
    try {
      for (Thread client : clients) {
        TimeUnit.NANOSECONDS.timedJoin(client, deadline - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
