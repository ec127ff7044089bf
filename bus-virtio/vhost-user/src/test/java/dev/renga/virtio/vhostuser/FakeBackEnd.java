package dev.renga.virtio.vhostuser;

import com.sun.jna.Library;
import com.sun.jna.Memory;
import com.sun.jna.Native;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;

/** The control side of a back end, which can be made to answer wrongly. It serves no ring. */
final class FakeBackEnd implements AutoCloseable {
  static final int REPLY_ACK = 1 << 3;
  static final int BACKEND_REQ = 1 << 5;
  static final int CONFIG = 1 << 9;

  private static final C LIBC = Native.load("c", C.class);
  private static final int NO_SIGNAL = 0x4000;

  final List<Integer> requests = new CopyOnWriteArrayList<>();
  final AtomicInteger connections = new AtomicInteger();
  volatile long protocol = REPLY_ACK | BACKEND_REQ | CONFIG;
  volatile long sectors = 2048;

  /** Given a request and the honest reply, the bytes to send. */
  volatile BiFunction<Integer, byte[], byte[]> tamper = (request, reply) -> reply;

  private final int listener = LIBC.socket(1, 1, 0);
  private final Thread thread = new Thread(this::run, "fake-back-end");
  private volatile int channel = -1;

  interface C extends Library {
    int socket(int domain, int type, int protocol);

    int bind(int fd, byte[] address, int length);

    int listen(int fd, int backlog);

    int accept(int fd, long address, long length);

    long recvmsg(int fd, Memory message, int flags);

    long recv(int fd, byte[] into, long length, int flags);

    long send(int fd, byte[] bytes, long length, int flags);

    int shutdown(int fd, int how);

    int close(int fd);
  }

  FakeBackEnd(Path socket) {
    byte[] path = socket.toString().getBytes(StandardCharsets.UTF_8);
    byte[] address = bytes(3 + path.length).putShort((short) 1).put(path).array();
    if (LIBC.bind(listener, address, address.length) != 0 || LIBC.listen(listener, 8) != 0) {
      throw new AssertionError("cannot listen on " + socket);
    }
    thread.setDaemon(true);
    thread.start();
  }

  static ByteBuffer bytes(int size) {
    return ByteBuffer.allocate(size).order(ByteOrder.nativeOrder());
  }

  /** Sends a request on the back end's own channel, and returns the number in the reply. */
  long ask(int request) {
    tell(bytes(12).putInt(request).putInt(1 | 8).array());
    return receive(channel, 20).getLong(12);
  }

  void tell(byte[] message) {
    LIBC.send(channel, message, message.length, NO_SIGNAL);
  }

  private void run() {
    for (int fd; (fd = LIBC.accept(listener, 0, 0)) >= 0; LIBC.close(fd)) {
      connections.incrementAndGet();
      while (serve(fd)) {
        Thread.onSpinWait();
      }
    }
  }

  private boolean serve(int fd) {
    // A msghdr, its iovec at 56, a control message at 72, and the message's header at 96.
    Memory block = new Memory(108);
    block.clear();
    block.setPointer(16, block.share(56));
    block.setLong(24, 1);
    block.setPointer(32, block.share(72));
    block.setLong(40, 24);
    block.setPointer(56, block.share(96));
    block.setLong(64, 12);
    if (LIBC.recvmsg(fd, block, 0) != 12) {
      return false;
    }
    int request = block.getInt(96);
    ByteBuffer payload = receive(fd, block.getInt(104));
    if (request == 21) {
      LIBC.close(channel);
      channel = block.getInt(88);
    } else if (block.getLong(40) > 0) {
      LIBC.close(block.getInt(88));
    }
    requests.add(request);
    byte[] answer =
        switch (request) {
          case 1 -> bytes(8).putLong(1L << 32 | 1L << 30).array();
          case 11 -> payload.array();
          case 15 -> bytes(8).putLong(protocol).array();
          case 24 -> payload.putLong(12, sectors).array();
          default -> (block.getInt(100) & 8) == 0 ? null : new byte[8];
        };
    if (answer != null) {
      ByteBuffer reply = bytes(12 + answer.length).putInt(request).putInt(5).putInt(answer.length);
      byte[] sent = tamper.apply(request, reply.put(answer).array());
      LIBC.send(fd, sent, sent.length, NO_SIGNAL);
    }
    return true;
  }

  private static ByteBuffer receive(int fd, int length) {
    ByteBuffer into = bytes(length);
    if (length > 0) {
      LIBC.recv(fd, into.array(), length, 0x100);
    }
    return into;
  }

  /** The front end must have hung up. */
  @Override
  public void close() throws InterruptedException {
    LIBC.shutdown(listener, 2);
    thread.join(60_000);
    LIBC.close(listener);
    LIBC.close(channel);
  }
}
