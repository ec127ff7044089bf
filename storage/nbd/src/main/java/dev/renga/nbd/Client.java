package dev.renga.nbd;

import dev.renga.devfs.Devfs;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * One connection. It shares nothing with the others: it has its own threads, handle and queue.
 *
 * <p>Its threads are never interrupted. They may be inside a driver's code, and an interrupt would
 * close a file that the driver has for all clients.
 */
final class Client {
  private static final Logger LOG = System.getLogger(Client.class.getName());

  private final Wire wire;
  private final Devfs devfs;
  private final Export.Terms terms;
  private final Runnable onDrop;
  private final long connectedAt = System.nanoTime();
  private final Thread thread = daemon("nbd-requests", this::run);
  private final AtomicBoolean ended = new AtomicBoolean();
  private final AtomicBoolean diskErrorLogged = new AtomicBoolean();
  private volatile boolean negotiating = true;
  private volatile @Nullable Pipeline pipeline;

  Client(SocketChannel channel, Devfs devfs, Export.Terms terms, Runnable onDrop) {
    wire = new Wire(channel);
    this.devfs = devfs;
    this.terms = terms;
    this.onDrop = onDrop;
  }

  static Thread daemon(String name, Runnable body) {
    Thread thread = new Thread(body, name);
    thread.setDaemon(true);
    return thread;
  }

  void start() {
    thread.start();
  }

  boolean isNegotiating() {
    return negotiating && !hasEnded();
  }

  boolean hasEnded() {
    return ended.get();
  }

  /** Whether a client that was started has given its handle and buffers back. */
  boolean hasLetGo() {
    return !thread.isAlive();
  }

  /** Drops the client if it has kept the server waiting too long. */
  void checkPatience() {
    long limit = System.nanoTime() - terms.patience().toNanos();
    if (negotiating ? connectedAt - limit < 0 : wire.isStalledSince(limit)) {
      drop(negotiating ? "it did not finish the handshake" : "it stalled in a message");
    }
  }

  /** Hangs up, and logs why. */
  void drop(String reason) {
    if (!ended.getAndSet(true)) {
      onDrop.run();
      LOG.log(Level.INFO, "dropped a client of " + terms.socket() + ": " + reason);
    }
    end();
  }

  /** Hangs up. Requests that have reached the disk finish there. */
  void end() {
    ended.set(true);
    wire.close();
    Pipeline running = pipeline;
    if (running != null) {
      running.stop();
    }
  }

  void awaitEnd(Duration limit) throws InterruptedException {
    thread.join(Math.max(1, limit.toMillis()));
  }

  private void run() {
    try {
      Disk disk = new Handshake(wire, devfs, terms).run();
      negotiating = false;
      if (disk != null) {
        try (var handle = disk.handle()) {
          transmit(disk);
        }
      }
    } catch (IOException | InterruptedException | RuntimeException e) {
      drop(describe(e));
    } finally {
      end();
    }
  }

  private void transmit(Disk disk) throws IOException, InterruptedException {
    Pipeline running = new Pipeline(wire, disk, this::diskError);
    pipeline = running;
    Thread answerer = daemon("nbd-replies", () -> answer(running));
    try {
      answerer.start();
      Serial serial = new Serial(wire, disk.handle(), this::diskError);
      ByteBuffer header = ByteBuffer.allocate(Request.BYTES);
      while (wire.awaitMessage()) {
        Request request = Request.parse(wire.receive(header.clear()));
        if (request.type() == Request.DISC) {
          break;
        }
        int verdict = request.check(disk);
        if (verdict == Request.OK && running.takes(request)) {
          running.start(request);
        } else {
          serial.serve(request, verdict);
        }
      }
      running.drain();
    } catch (IOException e) {
      drop(describe(e));
    } finally {
      end();
      answerer.join();
      running.close();
    }
  }

  private void answer(Pipeline running) {
    try {
      running.answer();
    } catch (IOException | RuntimeException e) {
      drop(describe(e));
    }
  }

  /** The client gets only a number, so the log gets the words, once. */
  private void diskError(IOException error) {
    if (!diskErrorLogged.getAndSet(true)) {
      LOG.log(Level.INFO, "a request on " + terms.socket() + " failed: " + describe(error));
    }
  }

  private static String describe(Exception error) {
    String message = error.getMessage();
    return error instanceof IOException && message != null ? message : error.toString();
  }
}
