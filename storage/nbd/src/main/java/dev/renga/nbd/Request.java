package dev.renga.nbd;

import java.net.ProtocolException;
import java.nio.ByteBuffer;

/**
 * A request of the transmission phase.
 *
 * @param offset unsigned, so a negative one is past any disk's end
 */
record Request(int flags, int type, long cookie, long offset, long length) {
  static final int BYTES = 28;

  /** The most that one read or write may move, which is what clients assume unless told. */
  static final int MAX_PAYLOAD = 32 << 20;

  static final int READ = 0;
  static final int WRITE = 1;
  static final int DISC = 2;
  static final int FLUSH = 3;
  static final int TRIM = 4;
  static final int WRITE_ZEROES = 6;

  static final int OK = 0;
  static final int EIO = 5;
  private static final int EPERM = 1;
  private static final int EINVAL = 22;
  private static final int ENOSPC = 28;

  private static final int MAGIC = 0x25609513;
  private static final int SIMPLE_REPLY_MAGIC = 0x67446698;
  private static final int FLAG_FUA = 1;
  private static final int FLAG_NO_HOLE = 2;

  /** Throws for a request after which the stream cannot be followed. */
  static Request parse(ByteBuffer header) throws ProtocolException {
    if (header.getInt() != MAGIC) {
      throw new ProtocolException("a request lacks its magic number");
    }
    Request request =
        new Request(
            header.getChar(),
            header.getChar(),
            header.getLong(),
            header.getLong(),
            Integer.toUnsignedLong(header.getInt()));
    if (request.type == WRITE && request.length > MAX_PAYLOAD) {
      throw new ProtocolException("a write has " + request.length + " bytes");
    }
    return request;
  }

  /** The error that the request deserves on this disk, or {@link #OK}. */
  int check(Disk disk) {
    int allowed = FLAG_FUA | (type == WRITE_ZEROES ? FLAG_NO_HOLE : 0);
    if ((flags & ~allowed) != 0 || (type != READ && type != FLUSH && !changes())) {
      return EINVAL;
    }
    if (changes() && disk.readOnly()) {
      return EPERM;
    }
    if (type != FLUSH && (offset < 0 || length > disk.size() - offset)) {
      return type == WRITE || type == WRITE_ZEROES ? ENOSPC : EINVAL;
    }
    return type == READ && length > MAX_PAYLOAD ? EINVAL : OK;
  }

  /** Whether it must be durable before it is answered. */
  boolean needsFlush() {
    return (flags & FLAG_FUA) != 0 && changes();
  }

  boolean mayDiscard() {
    return (flags & FLAG_NO_HOLE) == 0;
  }

  boolean movesData() {
    return type == READ || type == WRITE;
  }

  /** The header of its simple reply. */
  ByteBuffer reply(int error) {
    return ByteBuffer.allocate(16).putInt(SIMPLE_REPLY_MAGIC).putInt(error).putLong(cookie).flip();
  }

  private boolean changes() {
    return type == WRITE || type == TRIM || type == WRITE_ZEROES;
  }
}
