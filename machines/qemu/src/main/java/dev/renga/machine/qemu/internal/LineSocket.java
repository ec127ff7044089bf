package dev.renga.machine.qemu.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import org.jspecify.annotations.Nullable;

/**
 * Lines of text over a socket. The channel is non-blocking, because an interrupt closes a blocking
 * one, and all of the machine's clients share it. Waits ignore interrupts and keep them for later.
 *
 * <p>For one thread at a time, but any may close it.
 */
final class LineSocket implements Closeable {
  /** Well above the longest reply, which is QMP's schema at a few hundred KiB. */
  private static final int LONGEST_LINE = 16 << 20;

  private final SocketChannel channel;
  private final Selector selector;
  private final SelectionKey key;

  /** Holds what has been received, from 0 to its position. */
  private ByteBuffer received = ByteBuffer.allocate(4096);

  LineSocket(SocketChannel channel) throws IOException {
    this.channel = channel;
    channel.configureBlocking(false);
    selector = Selector.open();
    key = channel.register(selector, SelectionKey.OP_READ);
  }

  /** Another selector, which wakes when there is something to poll. The caller closes it. */
  Selector watch() throws IOException {
    Selector watcher = Selector.open();
    channel.register(watcher, SelectionKey.OP_READ);
    return watcher;
  }

  void send(String line, long deadline) throws IOException {
    ByteBuffer bytes = ByteBuffer.wrap(line.concat("\n").getBytes(UTF_8));
    channel.write(bytes);
    while (bytes.hasRemaining()) {
      await(SelectionKey.OP_WRITE, deadline);
      channel.write(bytes);
    }
  }

  /** The next line, if all of it has come. */
  @Nullable String poll() throws IOException {
    int scanned = 0;
    while (true) {
      for (; scanned < received.position(); scanned++) {
        if (received.get(scanned) == '\n') {
          String line = new String(received.array(), 0, scanned, UTF_8);
          received.flip().position(scanned + 1).compact();
          return line;
        }
      }
      if (!received.hasRemaining()) {
        if (received.capacity() >= LONGEST_LINE) {
          throw new IOException("it sent a line of over " + LONGEST_LINE + " bytes");
        }
        received = ByteBuffer.allocate(received.capacity() * 2).put(received.flip());
      }
      int count = channel.read(received);
      if (count < 0) {
        throw new EOFException("it closed its socket");
      } else if (count == 0) {
        return null;
      }
    }
  }

  /**
   * Waits until there may be something to poll.
   *
   * @param deadline in terms of {@link System#nanoTime}
   * @throws SocketTimeoutException if that had passed before the call
   */
  void awaitInput(long deadline) throws IOException {
    await(SelectionKey.OP_READ, deadline);
  }

  private void await(int operation, long deadline) throws IOException {
    long left = deadline - System.nanoTime();
    if (left <= 0) {
      throw new SocketTimeoutException("it does not answer");
    }
    boolean interrupted = Thread.interrupted();
    try {
      key.interestOps(operation);
      selector.select(left / 1_000_000 + 1);
      selector.selectedKeys().clear();
    } catch (ClosedSelectorException | CancelledKeyException e) {
      throw (IOException) new ClosedChannelException().initCause(e);
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  public void close() throws IOException {
    try (channel) {
      selector.close();
    }
  }
}
