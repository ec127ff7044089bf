package dev.renga.virtio.vhostuser;

import dev.renga.linux.Descriptor;
import dev.renga.linux.UnixSocket;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Messages on one socket: a header of request, flags and size, then a payload, all in the machine's
 * byte order. After any exception the stream is out of step. For one thread at a time.
 */
final class Wire {
  private static final int HEADER_BYTES = 12;
  private static final int VERSION = 1;
  private static final int VERSION_MASK = 3;
  private static final int REPLY = 4;
  private static final int NEED_REPLY = 8;

  private final UnixSocket socket;
  private final long limitNanos;
  private boolean acknowledged;

  /** A message that the peer sent. */
  record Message(int request, int flags, ByteBuffer payload) {
    boolean needsReply() {
      return (flags & NEED_REPLY) != 0;
    }
  }

  Wire(UnixSocket socket, Duration limit) {
    this.socket = socket;
    limitNanos = limit.toNanos();
  }

  static ByteBuffer payload(int size) {
    return ByteBuffer.allocate(size).order(ByteOrder.nativeOrder());
  }

  static ByteBuffer u64(long value) {
    return payload(Long.BYTES).putLong(value);
  }

  /** From now on, the peer has to acknowledge what it is told: REPLY_ACK. */
  void requireAcknowledgements() {
    acknowledged = true;
  }

  /** Sends a request that has no reply of its own. The payload is the whole buffer. */
  void tell(Request request, ByteBuffer payload, @Nullable Descriptor passed) throws IOException {
    send(request.id, acknowledged ? NEED_REPLY : 0, payload, passed);
    if (acknowledged && replyTo(request, Long.BYTES).getLong() != 0) {
      throw new ProtocolException("it refuses " + request);
    }
  }

  /** Sends a request, and returns the payload of its reply, which must have this size. */
  ByteBuffer ask(Request request, ByteBuffer payload, int replyBytes) throws IOException {
    send(request.id, 0, payload, null);
    return replyTo(request, replyBytes);
  }

  long askNumber(Request request) throws IOException {
    return ask(request, payload(0), Long.BYTES).getLong();
  }

  /** Returns once the peer has dealt with all that it was told. */
  void sync() throws IOException {
    if (!acknowledged) {
      askNumber(Request.GET_FEATURES);
    }
  }

  void reply(Message message, long value) throws IOException {
    send(message.request, REPLY, u64(value), null);
  }

  Message receive() throws IOException {
    long deadline = System.nanoTime() + limitNanos;
    ByteBuffer header = payload(HEADER_BYTES);
    socket.receive(header, deadline);
    int flags = header.getInt(4);
    int size = header.getInt(8);
    if ((flags & VERSION_MASK) != VERSION || size < 0 || size > UnixSocket.MAX_BYTES) {
      throw new ProtocolException("what it sends is not vhost-user");
    }
    ByteBuffer payload = payload(size);
    socket.receive(payload, deadline);
    return new Message(header.getInt(0), flags, payload.flip());
  }

  private ByteBuffer replyTo(Request request, int size) throws IOException {
    Message reply = receive();
    if (reply.request != request.id || (reply.flags & REPLY) == 0) {
      throw new ProtocolException("it answers " + request + " with message " + reply.request);
    }
    if (reply.payload.limit() != size) {
      throw new ProtocolException(
          "it answers " + request + " with " + reply.payload.limit() + " bytes, not " + size);
    }
    return reply.payload;
  }

  private void send(int request, int flags, ByteBuffer payload, @Nullable Descriptor passed)
      throws IOException {
    ByteBuffer message = payload(HEADER_BYTES + payload.capacity());
    message.putInt(request).putInt(VERSION | flags).putInt(payload.capacity());
    socket.send(message.put(payload.clear()).flip(), passed, System.nanoTime() + limitNanos);
  }
}
