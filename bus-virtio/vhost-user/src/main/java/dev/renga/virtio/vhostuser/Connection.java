package dev.renga.virtio.vhostuser;

import static dev.renga.virtio.vhostuser.Wire.payload;
import static dev.renga.virtio.vhostuser.Wire.u64;

import dev.renga.linux.EventFd;
import dev.renga.linux.Poller;
import dev.renga.linux.SharedMemory;
import dev.renga.linux.UnixSocket;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * One connection to a back end, and what can be said on it. For one thread at a time, except that
 * another may serve the back end's own channel.
 */
final class Connection implements AutoCloseable {
  /**
   * Where the shared memory starts, for descriptors and rings alike. Not 0, which reads as none.
   */
  static final long MEMORY_BASE = 1L << 32;

  /** A disk's configuration, up to the fields of write-zeroes. Back ends refuse to give more. */
  static final int CONFIG_BYTES = 60;

  private static final int MAX_QUEUES = 64;
  private static final int CONFIG_HEADER_BYTES = 12;
  private static final int BACKEND_CONFIG_CHANGE_MSG = 2;

  private static final long F_PROTOCOL_FEATURES = 1L << 30;
  private static final long MQ = 1L << 0;
  private static final long REPLY_ACK = 1L << 3;
  private static final long BACKEND_REQ = 1L << 5;
  private static final long CONFIG = 1L << 9;

  /** The device's own bits, INDIRECT_DESC, EVENT_IDX and VERSION_1. There is no IOTLB here. */
  private static final long CARRIED = (1L << 24) - 1 | 3L << 28 | 1L << 32;

  private final UnixSocket socket;
  private final Wire wire;
  private final Settings settings;
  private @Nullable Channel channel;
  private long features;
  private int queues = 1;
  private boolean hasMemory;

  /** The socket on which the back end sends requests of its own. */
  private record Channel(UnixSocket socket, Wire wire) {}

  /** A queue as the driver laid it out. */
  record Ring(int index, int size, long descriptorArea, long driverArea, long deviceArea) {}

  private Connection(Settings settings) throws IOException {
    this.settings = settings;
    socket = UnixSocket.connect(settings.socket());
    wire = new Wire(socket, settings.answer());
  }

  /** Connects, and agrees on the protocol. The back end gets no memory yet. */
  static Connection open(Settings settings) throws IOException {
    Connection connection = new Connection(settings);
    try {
      connection.greet();
      return connection;
    } catch (IOException e) {
      connection.close();
      throw e;
    }
  }

  private void greet() throws IOException {
    features = wire.askNumber(Request.GET_FEATURES);
    long protocol =
        (features & F_PROTOCOL_FEATURES) == 0
            ? 0
            : wire.askNumber(Request.GET_PROTOCOL_FEATURES)
                & (MQ | REPLY_ACK | BACKEND_REQ | CONFIG);
    if ((protocol & CONFIG) == 0) {
      throw new ProtocolException("it offers no device configuration, so it is no disk");
    }
    wire.tell(Request.SET_PROTOCOL_FEATURES, u64(protocol), null);
    if ((protocol & REPLY_ACK) != 0) {
      wire.requireAcknowledgements();
    }
    wire.tell(Request.SET_OWNER, payload(0), null);
    if ((protocol & MQ) != 0) {
      long offered = wire.askNumber(Request.GET_QUEUE_NUM);
      if (offered == 0) {
        throw new ProtocolException("it has no queue");
      }
      queues = offered < 0 || offered > MAX_QUEUES ? MAX_QUEUES : (int) offered;
    }
    if ((protocol & BACKEND_REQ) != 0) {
      UnixSocket.Pair pair = UnixSocket.pair();
      channel = new Channel(pair.near(), new Wire(pair.near(), settings.answer()));
      try (UnixSocket far = pair.far()) {
        wire.tell(Request.SET_BACKEND_REQ_FD, payload(0), far);
      }
    }
  }

  /** The virtio features that the back end offers and this transport can carry. */
  long features() {
    return features & CARRIED;
  }

  int queues() {
    return queues;
  }

  /** Has the poller report a hang-up, and requests on the back end's channel. */
  void watch(Poller poller, int hangUpKey, int channelKey) throws IOException {
    poller.watchHangUp(socket, hangUpKey);
    if (channel != null) {
      poller.watchInput(channel.socket, channelKey);
    }
  }

  /** Always from offset 0: some back ends ignore the offset. */
  ByteBuffer readConfig() throws IOException {
    int size = CONFIG_HEADER_BYTES + CONFIG_BYTES;
    return wire.ask(Request.GET_CONFIG, payload(size).putInt(0).putInt(CONFIG_BYTES), size)
        .slice(CONFIG_HEADER_BYTES, CONFIG_BYTES)
        .order(ByteOrder.LITTLE_ENDIAN);
  }

  void writeConfig(int offset, ByteBuffer bytes) throws IOException {
    ByteBuffer payload = payload(CONFIG_HEADER_BYTES + bytes.remaining());
    payload.putInt(offset).putInt(bytes.remaining()).putInt(0).put(bytes.duplicate());
    wire.tell(Request.SET_CONFIG, payload, null);
  }

  /** Gives the back end the accepted features and, the first time, the memory. */
  void prepare(long accepted, SharedMemory memory) throws IOException {
    wire.tell(Request.SET_FEATURES, u64(accepted | F_PROTOCOL_FEATURES), null);
    if (!hasMemory) {
      hasMemory = true;
      // One region. Its "user address" only serves to find the rings, so ours stays private.
      ByteBuffer table = payload(40).putInt(1).putInt(0).putLong(MEMORY_BASE);
      table.putLong(memory.bytes().capacity()).putLong(MEMORY_BASE).putLong(0);
      wire.tell(Request.SET_MEM_TABLE, table, memory);
    }
  }

  /** Starts a ring at this index. */
  void start(Ring ring, int base, EventFd kick, EventFd call) throws IOException {
    wire.tell(Request.SET_VRING_NUM, state(ring, ring.size), null);
    wire.tell(Request.SET_VRING_BASE, state(ring, base), null);
    ByteBuffer addresses = payload(40).putInt(ring.index).putInt(0).putLong(ring.descriptorArea);
    addresses.putLong(ring.deviceArea).putLong(ring.driverArea);
    wire.tell(Request.SET_VRING_ADDR, addresses, null);
    wire.tell(Request.SET_VRING_CALL, u64(ring.index), call);
    wire.tell(Request.SET_VRING_KICK, u64(ring.index), kick);
    wire.tell(Request.SET_VRING_ENABLE, state(ring, 1), null);
    wire.sync();
    kick.signal();
  }

  /** Stops a ring, and returns the index up to which the back end has taken chains. */
  int stop(Ring ring) throws IOException {
    return wire.ask(Request.GET_VRING_BASE, state(ring, 0), 8).getInt(4) & 0xffff;
  }

  /** Answers one request on the back end's channel, and says if the configuration changed. */
  boolean serveChannel() throws IOException {
    if (channel == null) {
      return false;
    }
    Wire.Message message = channel.wire.receive();
    boolean known = message.request() == BACKEND_CONFIG_CHANGE_MSG;
    if (message.needsReply()) {
      channel.wire.reply(message, known ? 0 : 1);
    }
    return known;
  }

  void closeChannel() {
    if (channel != null) {
      channel.socket.close();
    }
  }

  @Override
  public void close() {
    socket.close();
    closeChannel();
  }

  private static ByteBuffer state(Ring ring, int number) {
    return payload(8).putInt(ring.index).putInt(number);
  }
}
