package dev.renga.session.link;

import java.io.EOFException;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.charset.StandardCharsets;

/**
 * One message of the control protocol: a kind (one byte), a length (four, big-endian) and that many
 * bytes. Not thread-safe; it does not copy its payload.
 */
public final class Frame {
  /** The payload of {@link Kind#HELLO}: the protocol and its version. */
  public static final String PROTOCOL = "renga-control/1";

  /** The most bytes in a payload. */
  public static final int MAX_PAYLOAD = 1 << 20;

  private static final int HEADER = 5;

  /** What a frame carries. A client sends the first three, in this order. */
  public enum Kind {
    /** {@link Frame#PROTOCOL}. */
    HELLO('H'),
    /** The client's working folder. */
    FOLDER('D'),
    /** The command. */
    COMMAND('C'),
    /** Bytes for standard output. */
    OUTPUT('1'),
    /** Bytes for standard error. */
    ERROR('2'),
    /** Nothing: the command has stopped the instance. */
    STOPPING('S'),
    /** The exit status in decimal. It is the last frame. */
    EXIT('X');

    private final byte code;

    Kind(char code) {
      this.code = (byte) code;
    }

    private static Kind of(byte code) throws ProtocolException {
      for (Kind kind : values()) {
        if (kind.code == code) {
          return kind;
        }
      }
      throw new ProtocolException("unknown kind of frame " + Byte.toUnsignedInt(code));
    }
  }

  private final Kind kind;
  private final byte[] payload;

  /** A frame of bytes. */
  public Frame(Kind kind, byte[] payload) {
    this.kind = kind;
    this.payload = payload;
  }

  /** A frame of text, in UTF-8. */
  public Frame(Kind kind, String text) {
    this(kind, text.getBytes(StandardCharsets.UTF_8));
  }

  /**
   * Reads the next frame from a blocking channel.
   *
   * @throws EOFException if the channel ends first
   * @throws ProtocolException if the bytes are no frame
   */
  public static Frame read(ReadableByteChannel channel) throws IOException {
    ByteBuffer header = fill(channel, HEADER);
    Kind kind = Kind.of(header.get(0));
    return new Frame(kind, fill(channel, checked(header.getInt(1))).array());
  }

  /** Writes the whole frame to a blocking channel. */
  public void write(WritableByteChannel channel) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(HEADER + checked(payload.length));
    bytes.put(kind.code).putInt(payload.length).put(payload).flip();
    while (bytes.hasRemaining()) {
      channel.write(bytes);
    }
  }

  /** What the frame carries. */
  public Kind kind() {
    return kind;
  }

  /** The payload itself. */
  public byte[] payload() {
    return payload;
  }

  /** The payload as text. */
  public String text() {
    return new String(payload, StandardCharsets.UTF_8);
  }

  private static int checked(int length) throws ProtocolException {
    if (length < 0 || length > MAX_PAYLOAD) {
      throw new ProtocolException(
          Integer.toUnsignedString(length) + " bytes in a frame; the limit is " + MAX_PAYLOAD);
    }
    return length;
  }

  private static ByteBuffer fill(ReadableByteChannel channel, int length) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(length);
    while (bytes.hasRemaining()) {
      if (channel.read(bytes) < 0) {
        throw new EOFException("the connection ended");
      }
    }
    return bytes;
  }
}
