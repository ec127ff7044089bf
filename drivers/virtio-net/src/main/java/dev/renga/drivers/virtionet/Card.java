package dev.renga.drivers.virtionet;

import dev.renga.devfs.CharDevice;
import dev.renga.devfs.NetworkPort;
import dev.renga.driver.DriverContext;
import dev.renga.driver.UnusableDeviceException;
import dev.renga.hardware.DmaBuffer;
import dev.renga.virtio.SendQueue;
import dev.renga.virtio.VirtioDevice;
import dev.renga.virtio.Virtqueue;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.Optional;

/** One card. Each read and each write is one whole frame. */
final class Card implements CharDevice, NetworkPort {
  static final long F_MAC = 1L << 5;
  static final long F_STATUS = 1L << 16;

  private static final int MAC = 0;
  private static final int STATUS = 6;
  private static final int S_LINK_UP = 1;

  private static final int RECEIVEQ = 0;
  private static final int TRANSMITQ = 1;
  private static final int BUFFERS = 64;
  private static final int SHORTEST_FRAME = 14;
  private static final int LONGEST_FRAME = 1518;
  private static final int SLOT_BYTES = 1536;

  private final VirtioDevice device;
  private final int headerBytes;
  private final Virtqueue in;
  private final DmaBuffer slots;
  private final SendQueue out;

  // The frame that has been reaped and not yet read.
  private int waiting = Virtqueue.NONE;
  private int waitingBytes;

  Card(DriverContext context, VirtioDevice device) throws IOException {
    this.device = device;
    // Without merged buffers, only a legacy header lacks num_buffers (5.1.6.1).
    headerBytes = device.isLegacy() ? 10 : 12;
    in = device.queue(RECEIVEQ, BUFFERS, 2);
    if (in.maxSegments() < 2) {
      throw new UnusableDeviceException("its receive queue is too small for a frame");
    }
    slots = context.dma(in.capacity() * SLOT_BYTES, 16);
    for (int token = 0; token < in.capacity(); token++) {
      stock(token);
    }
    out = device.sendQueue(TRANSMITQ, BUFFERS, headerBytes, LONGEST_FRAME);
  }

  /** A legacy device wants the header in a buffer of its own (5.1.6.6). */
  private void stock(int token) throws IOException {
    long slot = slots.address() + (long) token * SLOT_BYTES;
    in.chain(token).writable(slot, headerBytes).writable(slot + headerBytes, LONGEST_FRAME).add();
  }

  @Override
  public synchronized int read(ByteBuffer into) throws IOException {
    while (waiting == Virtqueue.NONE) {
      waiting = in.reap();
      if (waiting == Virtqueue.NONE) {
        return 0;
      }
      waitingBytes = in.written() - headerBytes;
      if (waitingBytes < SHORTEST_FRAME) {
        giveBack();
      }
    }
    int length = waitingBytes;
    if (length > into.remaining()) {
      throw new IOException(
          "the next frame has " + length + " bytes, but there is room for " + into.remaining());
    }
    into.put(slots.bytes().slice(waiting * SLOT_BYTES + headerBytes, length));
    giveBack();
    return length;
  }

  private void giveBack() throws IOException {
    stock(waiting);
    waiting = Virtqueue.NONE;
    in.kick();
  }

  @Override
  public int write(ByteBuffer from) throws IOException {
    int length = from.remaining();
    if (length < SHORTEST_FRAME || length > LONGEST_FRAME) {
      throw new IOException(
          "a frame has " + SHORTEST_FRAME + " to " + LONGEST_FRAME + " bytes, not " + length);
    }
    return out.write(from);
  }

  @Override
  public void onReady(Runnable wake) {
    in.onUsed(wake::run);
    out.onReady(wake::run);
  }

  @Override
  public Optional<String> address() throws IOException {
    if (!device.has(F_MAC)) {
      return Optional.empty();
    }
    byte[] address = new byte[6];
    for (int i = 0; i < address.length; i++) {
      address[i] = (byte) device.readConfig(MAC + i, 1);
    }
    return Optional.of(HexFormat.ofDelimiter(":").formatHex(address));
  }

  @Override
  public int maxFrameBytes() {
    return LONGEST_FRAME;
  }

  @Override
  public boolean isLinkUp() throws IOException {
    return !device.has(F_STATUS) || (device.readConfig(STATUS, 2) & S_LINK_UP) != 0;
  }
}
