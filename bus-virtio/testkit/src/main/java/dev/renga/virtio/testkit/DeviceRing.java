package dev.renga.virtio.testkit;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The device's side of a split ring. It throws {@link AssertionError} at a driver that breaks the
 * specification. Thread-safe.
 */
public final class DeviceRing {
  private final FakeDevice device;
  private final int size;
  private final ByteBuffer table;
  private final ByteBuffer avail;
  private final ByteBuffer used;
  private final boolean eventIndex;
  private final boolean indirect;
  private final Set<Integer> descriptorsHeld = new HashSet<>();
  private char nextAvail;
  private char nextUsed;

  DeviceRing(FakeDevice device, int size, long table, long avail, long used) {
    this.device = device;
    this.size = size;
    this.table = device.memory(table, 16 * size);
    this.avail = device.memory(avail, 6 + 2 * size);
    this.used = device.memory(used, 6 + 8 * size);
    eventIndex = (device.driverFeatures() & FakeDevice.EVENT_IDX) != 0;
    indirect = (device.driverFeatures() & FakeDevice.INDIRECT_DESC) != 0;
  }

  /** The next chain that the driver has published, whether or not it notified. */
  public synchronized Optional<Chain> poll() {
    char waiting = (char) (avail.getChar(2) - nextAvail);
    if (waiting == 0) {
      return Optional.empty();
    }
    VarHandle.acquireFence();
    require(waiting <= size, "the available index jumped");
    return Optional.of(new Chain(avail.getChar(4 + 2 * (nextAvail++ % size))));
  }

  /** Asks to be notified of the next chain, or not to be. Poll again after asking for it. */
  public synchronized void wantNotification(boolean wanted) {
    if (eventIndex) {
      used.putChar(4 + 8 * size, (char) (wanted ? nextAvail : nextAvail - 1));
    } else {
      used.putChar(0, (char) (wanted ? 0 : 1));
    }
    VarHandle.fullFence();
  }

  /** Adds any entry to the used ring, true or not, and interrupts if the driver wants that. */
  public void report(int id, int length) {
    boolean interrupt;
    synchronized (this) {
      char slot = nextUsed++;
      used.putInt(4 + 8 * (slot % size), id).putInt(8 + 8 * (slot % size), length);
      VarHandle.releaseFence();
      used.putChar(2, nextUsed);
      VarHandle.fullFence();
      interrupt = eventIndex ? avail.getChar(4 + 2 * size) == slot : avail.getChar(0) == 0;
    }
    if (interrupt) {
      device.interrupt();
    }
  }

  /** Forgets the chains that it holds, as a device that is restarted, and goes on at an index. */
  public synchronized void forget(int index) {
    descriptorsHeld.clear();
    nextAvail = (char) index;
    nextUsed = (char) index;
  }

  /** Makes the next report move the used index by this many entries more than it should. */
  public synchronized void skipUsed(int entries) {
    nextUsed = (char) (nextUsed + entries);
  }

  /** Overwrites all that a device should only read, but for the indices. */
  public synchronized void scribble() {
    for (int at = 0; at < table.capacity(); at++) {
      table.put(at, (byte) 0xa5);
    }
    for (int entry = 0; entry < size; entry++) {
      avail.putChar(4 + 2 * entry, (char) 0xa5a5);
    }
  }

  static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new AssertionError("the driver broke the protocol: " + otherwise);
    }
  }

  /** A chain that the device holds. */
  public final class Chain {
    private final int head;
    private final List<Integer> descriptors = new ArrayList<>();
    private final List<ByteBuffer> readable = new ArrayList<>();
    private final List<ByteBuffer> writable = new ArrayList<>();

    private Chain(int head) {
      this.head = head;
      walk(table, head, true);
    }

    /** The id that names the chain in the used ring. */
    public int head() {
      return head;
    }

    /** The lengths of its buffers in order, negated for those that the device writes. */
    public List<Integer> lengths() {
      List<Integer> lengths = new ArrayList<>();
      readable.forEach(buffer -> lengths.add(buffer.capacity()));
      writable.forEach(buffer -> lengths.add(-buffer.capacity()));
      return lengths;
    }

    /** A little-endian copy of all that the device may read. */
    public ByteBuffer input() {
      ByteBuffer all = ByteBuffer.allocate(total(readable)).order(ByteOrder.LITTLE_ENDIAN);
      readable.forEach(buffer -> all.put(buffer.duplicate()));
      return all.flip();
    }

    /** How many bytes the device may write. */
    public int room() {
      return total(writable);
    }

    /** Writes the output and gives the chain back. */
    public void finish(byte... output) {
      finishClaiming(output.length, output);
    }

    /** As {@link #finish}, but reports this length whatever was written. */
    public void finishClaiming(int length, byte... output) {
      int at = 0;
      for (ByteBuffer buffer : writable) {
        int count = Math.min(buffer.capacity(), output.length - at);
        buffer.put(0, output, at, count);
        at += count;
      }
      synchronized (DeviceRing.this) {
        descriptors.forEach(descriptorsHeld::remove);
      }
      report(head, length);
    }

    private void walk(ByteBuffer in, int first, boolean outer) {
      int flags = 1;
      for (int at = first; (flags & 1) != 0; at = in.getChar(16 * at + 14)) {
        require(16 * at < in.capacity(), "a descriptor lies outside its table");
        if (outer) {
          require(descriptorsHeld.add(at), "descriptor " + at + " is used twice");
          descriptors.add(at);
        }
        ByteBuffer buffer = device.memory(in.getLong(16 * at), in.getInt(16 * at + 8));
        flags = in.getChar(16 * at + 12);
        if ((flags & 4) != 0) {
          require(indirect && outer && flags == 4, "an indirect descriptor is not allowed here");
          walk(buffer, 0, false);
        } else {
          require((flags & 2) != 0 || writable.isEmpty(), "readable follows writable");
          ((flags & 2) != 0 ? writable : readable).add(buffer);
          require(readable.size() + writable.size() <= size, "a chain is longer than the ring");
        }
      }
    }

    private static int total(List<ByteBuffer> buffers) {
      return buffers.stream().mapToInt(ByteBuffer::capacity).sum();
    }
  }
}
