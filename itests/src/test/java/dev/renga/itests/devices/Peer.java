package dev.renga.itests.devices;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** The far end of one of QEMU's devices, on a Unix socket that QEMU connects to. */
final class Peer implements AutoCloseable {
  private final Path path;
  private final ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
  private final FutureTask<SocketChannel> connection;

  /** Sends the greeting as soon as QEMU connects, which is before any driver has attached. */
  Peer(Path path, byte[] greeting) throws IOException {
    this.path = path;
    server.bind(UnixDomainSocketAddress.of(path));
    connection =
        inBackground(
            () -> {
              SocketChannel channel = server.accept();
              channel.write(ByteBuffer.wrap(greeting));
              return channel;
            });
  }

  static <T> FutureTask<T> inBackground(Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    Thread thread = new Thread(task, "peer");
    thread.setDaemon(true);
    thread.start();
    return task;
  }

  /** Reads exactly so many bytes, from a socket or a device. */
  static byte[] read(ReadableByteChannel from, int length) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(length);
    while (bytes.hasRemaining()) {
      assertThat(from.read(bytes)).isPositive();
    }
    return bytes.array();
  }

  Path path() {
    return path;
  }

  SocketChannel channel() throws Exception {
    return connection.get();
  }

  /** QEMU's stream back end puts a big-endian length before each frame. */
  void sendFrame(byte[] frame) throws Exception {
    channel().write(ByteBuffer.allocate(4 + frame.length).putInt(frame.length).put(frame).flip());
  }

  byte[] receiveFrame() throws Exception {
    return read(channel(), ByteBuffer.wrap(read(channel(), 4)).getInt());
  }

  @Override
  public void close() throws IOException {
    // Cancelled first, since closing the server fails an accept that nobody came to.
    boolean finished = !connection.cancel(false);
    server.close();
    if (finished) {
      try {
        connection.get().close();
      } catch (ExecutionException | InterruptedException e) {
        throw new IOException(e);
      }
    }
  }
}
