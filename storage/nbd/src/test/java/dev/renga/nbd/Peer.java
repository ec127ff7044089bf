package dev.renga.nbd;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.EOFException;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** An NBD client that sends whatever it is told to. It has the numbers from the specification. */
final class Peer implements AutoCloseable {
  static final int READ = 0;
  static final int WRITE = 1;
  static final int DISC = 2;
  static final int FLUSH = 3;
  static final int TRIM = 4;
  static final int ZERO = 6;
  static final int FUA = 1;

  private static final long IHAVEOPT = 0x49484156454F5054L;

  private final SocketChannel channel;

  record OptionReply(int type, ByteBuffer data) {}

  record Reply(int error, long cookie) {}

  /** Connects, and says nothing. */
  Peer(Path socket) throws IOException {
    channel = SocketChannel.open(UnixDomainSocketAddress.of(socket));
  }

  /** Connects, and goes through the handshake. */
  static Peer ready(Path socket) throws IOException {
    Peer peer = new Peer(socket).greet(3);
    assertThat(peer.option(7, info(""))).extracting(OptionReply::type).containsExactly(3, 1);
    return peer;
  }

  static byte[] info(String name, int... wanted) {
    byte[] text = name.getBytes(UTF_8);
    ByteBuffer data = ByteBuffer.allocate(6 + text.length + 2 * wanted.length);
    data.putInt(text.length).put(text).putShort((short) wanted.length);
    for (int one : wanted) {
      data.putShort((short) one);
    }
    return data.array();
  }

  static byte[] optionBytes(int option, byte[] data) {
    ByteBuffer bytes = ByteBuffer.allocate(16 + data.length).putLong(IHAVEOPT);
    return bytes.putInt(option).putInt(data.length).put(data).array();
  }

  static byte[] requestBytes(int type, int flags, long cookie, long offset, int length) {
    ByteBuffer bytes = ByteBuffer.allocate(28).putInt(0x25609513).putShort((short) flags);
    return bytes.putShort((short) type).putLong(cookie).putLong(offset).putInt(length).array();
  }

  Peer greet(int flags) throws IOException {
    assertThat(new String(receive(18).array(), UTF_8)).isEqualTo("NBDMAGICIHAVEOPT\0\3");
    return send(ByteBuffer.allocate(4).putInt(flags).array());
  }

  /** The replies, up to the last. */
  List<OptionReply> option(int option, byte... data) throws IOException {
    send(optionBytes(option, data));
    List<OptionReply> replies = new ArrayList<>();
    int type;
    do {
      ByteBuffer header = receive(20);
      assertThat(header.getLong()).isEqualTo(0x3e889045565a9L);
      assertThat(header.getInt()).isEqualTo(option);
      type = header.getInt();
      replies.add(new OptionReply(type, receive(header.getInt())));
    } while (type > 1);
    return replies;
  }

  Reply reply() throws IOException {
    ByteBuffer header = receive(16);
    assertThat(header.getInt()).isEqualTo(0x67446698);
    return new Reply(header.getInt(), header.getLong());
  }

  /** Sends a request, with zeros if it is a write, and returns the error of its reply. */
  int call(int type, int flags, long offset, int length) throws IOException {
    send(requestBytes(type, flags, 77, offset, length)).send(new byte[type == WRITE ? length : 0]);
    Reply reply = reply();
    assertThat(reply.cookie).isEqualTo(77);
    return reply.error;
  }

  byte[] read(long offset, int length) throws IOException {
    assertThat(call(READ, 0, offset, length)).isZero();
    return receive(length).array();
  }

  Peer send(byte[] bytes) throws IOException {
    channel.write(ByteBuffer.wrap(bytes));
    return this;
  }

  ByteBuffer receive(int length) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(length);
    while (bytes.hasRemaining()) {
      if (channel.read(bytes) < 0) {
        throw new EOFException();
      }
    }
    return bytes.flip();
  }

  void stopSending() throws IOException {
    channel.shutdownOutput();
  }

  /** Waits for the server to hang up, and counts the bytes that came first. */
  long awaitHangUp() {
    long count = 0;
    ByteBuffer bytes = ByteBuffer.allocate(65536);
    try {
      while (channel.read(bytes.clear()) >= 0) {
        count += bytes.position();
      }
    } catch (IOException reset) {
      assertThat(reset).hasMessageContaining("reset");
    }
    return count;
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
