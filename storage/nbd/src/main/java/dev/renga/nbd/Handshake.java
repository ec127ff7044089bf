package dev.renga.nbd;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.renga.devfs.Devfs;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Fixed newstyle negotiation, for a server with one export. */
final class Handshake {
  private static final long NBDMAGIC = 0x4e42444d41474943L;
  private static final long IHAVEOPT = 0x49484156454f5054L;
  private static final long REPLY_MAGIC = 0x3e889045565a9L;

  private static final int FIXED_NEWSTYLE = 1;
  private static final int NO_ZEROES = 2;

  private static final int OPT_EXPORT_NAME = 1;
  private static final int OPT_ABORT = 2;
  private static final int OPT_LIST = 3;
  private static final int OPT_INFO = 6;
  private static final int OPT_GO = 7;

  private static final int REP_ACK = 1;
  private static final int REP_SERVER = 2;
  private static final int REP_INFO = 3;
  private static final int REP_ERR_UNSUP = 0x80000001;
  private static final int REP_ERR_INVALID = 0x80000003;
  private static final int REP_ERR_UNKNOWN = 0x80000006;

  private static final short INFO_EXPORT = 0;
  private static final short INFO_NAME = 1;
  private static final short INFO_DESCRIPTION = 2;
  private static final short INFO_BLOCK_SIZE = 3;

  private static final int HAS_FLAGS = 1;
  private static final int READ_ONLY = 1 << 1;
  private static final int SEND_FLUSH = 1 << 2;
  private static final int SEND_FUA = 1 << 3;
  private static final int SEND_TRIM = 1 << 5;
  private static final int SEND_WRITE_ZEROES = 1 << 6;
  private static final int CAN_MULTI_CONN = 1 << 8;

  private static final int MAX_OPTION_BYTES = 64 << 10;
  private static final int PREFERRED_BLOCK = 4096;

  private final Wire wire;
  private final Devfs devfs;
  private final Export.Terms terms;
  private int clientFlags;
  private int option;

  Handshake(Wire wire, Devfs devfs, Export.Terms terms) {
    this.wire = wire;
    this.devfs = devfs;
    this.terms = terms;
  }

  /** Haggles, and returns the open disk; or null if the client left without wanting it. */
  @Nullable Disk run() throws IOException {
    ByteBuffer greeting = ByteBuffer.allocate(18).putLong(NBDMAGIC).putLong(IHAVEOPT);
    wire.send(greeting.putShort((short) (FIXED_NEWSTYLE | NO_ZEROES)).flip());
    if (!wire.awaitMessage()) {
      return null;
    }
    clientFlags = wire.receive(ByteBuffer.allocate(4)).getInt();
    if ((clientFlags & ~(FIXED_NEWSTYLE | NO_ZEROES)) != 0) {
      throw new ProtocolException("it set the unknown flags 0x" + Integer.toHexString(clientFlags));
    }
    Disk disk = null;
    while (disk == null && option != OPT_ABORT && wire.awaitMessage()) {
      disk = answer(receiveOption());
    }
    return disk;
  }

  private ByteBuffer receiveOption() throws IOException {
    ByteBuffer header = wire.receive(ByteBuffer.allocate(16));
    if (header.getLong() != IHAVEOPT) {
      throw new ProtocolException("an option lacks its magic number");
    }
    option = header.getInt();
    long length = Integer.toUnsignedLong(header.getInt());
    if (length > MAX_OPTION_BYTES) {
      throw new ProtocolException("an option has " + length + " bytes");
    }
    return wire.receive(ByteBuffer.allocate((int) length));
  }

  private @Nullable Disk answer(ByteBuffer data) throws IOException {
    switch (option) {
      case OPT_EXPORT_NAME -> {
        return exportName(UTF_8.decode(data).toString());
      }
      case OPT_INFO, OPT_GO -> {
        return info(data);
      }
      case OPT_LIST -> list(data);
      case OPT_ABORT -> reply(REP_ACK, ByteBuffer.allocate(0));
      default -> refuse(REP_ERR_UNSUP, "this server does not know that option");
    }
    return null;
  }

  /** The old way in, which can refuse only by hanging up. */
  private Disk exportName(String name) throws IOException {
    Disk disk = open(name);
    try {
      ByteBuffer answer = ByteBuffer.allocate((clientFlags & NO_ZEROES) == 0 ? 134 : 10);
      wire.send(answer.putLong(disk.size()).putShort(flags(disk)).clear());
      return disk;
    } catch (IOException e) {
      disk.handle().close();
      throw e;
    }
  }

  private void list(ByteBuffer data) throws IOException {
    if (data.hasRemaining()) {
      refuse(REP_ERR_INVALID, "a list request has no data");
      return;
    }
    // The default export, whose name is empty, and its description.
    byte[] path = terms.path().getBytes(UTF_8);
    reply(REP_SERVER, ByteBuffer.allocate(4 + path.length).putInt(0).put(path));
    reply(REP_ACK, ByteBuffer.allocate(0));
  }

  private @Nullable Disk info(ByteBuffer data) throws IOException {
    int nameBytes = data.limit() < 6 ? -1 : data.getInt();
    if (nameBytes < 0
        || nameBytes > data.limit() - 6
        || data.limit() != 6 + nameBytes + 2 * data.getChar(4 + nameBytes)) {
      refuse(REP_ERR_INVALID, "the lengths in the request do not add up");
      return null;
    }
    Set<Short> wanted = new HashSet<>();
    for (data.position(6 + nameBytes); data.hasRemaining(); ) {
      wanted.add(data.getShort());
    }
    Disk disk;
    try {
      disk = open(UTF_8.decode(data.slice(4, nameBytes)).toString());
    } catch (IOException e) {
      refuse(REP_ERR_UNKNOWN, String.valueOf(e.getMessage()));
      return null;
    }
    boolean going = false;
    try {
      describe(disk, wanted);
      going = option == OPT_GO;
      return going ? disk : null;
    } finally {
      if (!going) {
        disk.handle().close();
      }
    }
  }

  private void describe(Disk disk, Set<Short> wanted) throws IOException {
    reply(REP_INFO, information(INFO_EXPORT, 10).putLong(disk.size()).putShort(flags(disk)));
    if (wanted.contains(INFO_NAME)) {
      reply(REP_INFO, information(INFO_NAME, 0));
    }
    if (wanted.contains(INFO_DESCRIPTION)) {
      byte[] path = terms.path().getBytes(UTF_8);
      reply(REP_INFO, information(INFO_DESCRIPTION, path.length).put(path));
    }
    if (wanted.contains(INFO_BLOCK_SIZE)) {
      // Devfs takes any offset and length, so the least is one byte.
      ByteBuffer sizes = information(INFO_BLOCK_SIZE, 12).putInt(1);
      sizes.putInt(Math.max(disk.blockSize(), PREFERRED_BLOCK)).putInt(Request.MAX_PAYLOAD);
      reply(REP_INFO, sizes);
    }
    reply(REP_ACK, ByteBuffer.allocate(0));
  }

  /** A URI may lose the first slash of a name. */
  private Disk open(String name) throws IOException {
    String path = terms.path();
    if (!name.isEmpty() && !path.equals(name) && !path.equals("/" + name)) {
      throw new IOException("the one export here has the empty name, or else " + path);
    }
    try {
      return Disk.open(devfs, path, terms.readOnly());
    } catch (NoSuchFileException e) {
      throw new IOException(path + " is not there at present", e);
    }
  }

  private static short flags(Disk disk) {
    int writing = disk.readOnly() ? READ_ONLY : SEND_FUA | SEND_TRIM | SEND_WRITE_ZEROES;
    // Nothing is cached here, and a flush is the whole disk's.
    return (short) (HAS_FLAGS | SEND_FLUSH | CAN_MULTI_CONN | writing);
  }

  private static ByteBuffer information(short type, int bytes) {
    return ByteBuffer.allocate(2 + bytes).putShort(type);
  }

  private void refuse(int type, String message) throws IOException {
    reply(type, ByteBuffer.wrap(message.getBytes(UTF_8)));
  }

  /** The data is the whole buffer. */
  private void reply(int type, ByteBuffer data) throws IOException {
    ByteBuffer reply = ByteBuffer.allocate(20 + data.capacity()).putLong(REPLY_MAGIC);
    wire.send(reply.putInt(option).putInt(type).putInt(data.capacity()).put(data.clear()).flip());
  }
}
