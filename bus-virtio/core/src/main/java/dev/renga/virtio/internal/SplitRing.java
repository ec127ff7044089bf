package dev.renga.virtio.internal;

import static dev.renga.virtio.internal.RingLayout.DESCRIPTOR_BYTES;

import dev.renga.driver.Action;
import dev.renga.hardware.DmaBuffer;
import dev.renga.virtio.Virtqueue;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * The driver's side of a split virtqueue (2.7). It believes nothing in shared memory but the device
 * area, and checks all of that against its private record of what is in flight.
 */
final class SplitRing implements Virtqueue, Virtqueue.Chain {
  private static final VarHandle U16 =
      MethodHandles.byteBufferViewVarHandle(short[].class, ByteOrder.LITTLE_ENDIAN);

  private static final int NEXT = 1;
  private static final int WRITE = 2;
  private static final int INDIRECT = 4;
  private static final int NO_INTERRUPT = 1;
  private static final int NO_NOTIFY = 1;
  private static final long FREE = Long.MAX_VALUE;

  /** While interrupts are off, the event moves on this often, so that it never comes round. */
  private static final int EVENT_REFRESH = 1 << 14;

  /** What a ring needs of its device. */
  interface Owner {
    /** Throws if the device can no longer be used. */
    void check() throws IOException;

    /** Gives up on the device, and returns what to throw. */
    IOException fail(IOException cause);

    boolean isStarted();

    void notifyQueue(int index) throws IOException;

    void addCallback(int index, Action callback);
  }

  private final Owner owner;
  private final int index;
  private final RingLayout layout;
  private final ByteBuffer memory;
  private final long base;
  private final boolean eventIndex;
  private final boolean legacy;

  // By token: the value of `added` that its chain took, or FREE; and the chain's lengths.
  private final long[] addedAs;
  private final int[] readableBytes;
  private final int[] writableBytes;

  // Counts of chains. They never wrap; the ring's indices are their low 16 bits.
  private long added;
  private long published;
  private long finished;
  private long reaped;

  /** Only written, so that the loads which fill it are not compiled away. */
  @SuppressWarnings("UnusedVariable")
  private int fetched;

  private int written;
  private boolean interrupts = true;

  // The chain in the making. Its newest buffer is described once it is known whether it is the
  // last.
  private int building = NONE;
  private int segments;
  private long newestAddress;
  private int newestLength;
  private int newestFlags;

  SplitRing(Owner owner, int index, RingLayout layout, DmaBuffer memory, long features) {
    this.owner = owner;
    this.index = index;
    this.layout = layout;
    this.memory = memory.bytes();
    base = memory.address();
    eventIndex = (features & Link.EVENT_IDX) != 0;
    legacy = (features & Link.VERSION_1) == 0;
    addedAs = new long[layout.tokens()];
    readableBytes = new int[layout.tokens()];
    writableBytes = new int[layout.tokens()];
    Arrays.fill(addedAs, FREE);
  }

  int index() {
    return index;
  }

  @Override
  public int capacity() {
    return layout.tokens();
  }

  @Override
  public int maxSegments() {
    return layout.segments();
  }

  @Override
  public Chain chain(int token) throws IOException {
    owner.check();
    if (addedAs[token] != FREE) {
      throw new IllegalStateException("token " + token + " is in flight");
    }
    building = token;
    segments = 0;
    readableBytes[token] = 0;
    writableBytes[token] = 0;
    return this;
  }

  @Override
  public Chain readable(long address, int length) {
    checkSegment(length);
    if (writableBytes[building] != 0) {
      throw new IllegalStateException("readable buffers come before writable ones");
    }
    readableBytes[building] += length;
    return append(address, length, 0);
  }

  @Override
  public Chain writable(long address, int length) {
    checkSegment(length);
    writableBytes[building] += length;
    return append(address, length, WRITE);
  }

  @Override
  public void add() {
    if (building == NONE || segments == 0) {
      throw new IllegalStateException("there is no chain to add");
    }
    int first = layout.descriptors(building);
    int head = building * layout.stride();
    describeNewest(0, 0);
    if (layout.indirect()) {
      describe(head * DESCRIPTOR_BYTES, base + first, segments * DESCRIPTOR_BYTES, INDIRECT, 0);
    }
    memory.putShort(layout.availEntry(added), (short) head);
    addedAs[building] = added++;
    building = NONE;
  }

  @Override
  public void kick() throws IOException {
    owner.check();
    if (owner.isStarted() && publish()) {
      owner.notifyQueue(index);
    }
  }

  void checkStarted() {
    if (!owner.isStarted()) {
      throw new IllegalStateException("start the device before sending it a request");
    }
  }

  /** Shows the added chains to the device, and says whether it wants to be told (2.7.13). */
  boolean publish() {
    long fresh = added - published;
    if (fresh == 0) {
      return false;
    }
    published = added;
    U16.setRelease(memory, layout.availIndex(), (short) published);
    // The device stores its wish and then loads the index; we do the reverse. Without a full fence
    // both loads can miss both stores, and each side then waits for the other.
    VarHandle.fullFence();
    return eventIndex
        ? ((published - 1 - load(layout.availEvent())) & 0xffff) < fresh
        : (load(layout.deviceArea()) & NO_NOTIFY) == 0;
  }

  @Override
  public int reap() throws IOException {
    owner.check();
    if (reaped == finished && !findFinished()) {
      return NONE;
    }
    int entry = layout.usedEntry(reaped);
    long id = Integer.toUnsignedLong(memory.getInt(entry));
    long length = Integer.toUnsignedLong(memory.getInt(entry + 4));
    long slot = layout.indirect() ? id : id / layout.stride();
    if (slot >= addedAs.length
        || slot * layout.stride() != id
        || addedAs[(int) slot] >= published) {
      throw lie("finished descriptor " + id + ", which heads no chain in flight");
    }
    int token = (int) slot;
    int room = writableBytes[token];
    // Some legacy devices count the whole chain (5.2.6.3).
    if (length > (legacy ? room + readableBytes[token] : room)) {
      throw lie("claims to have written " + length + " bytes to buffers of " + room);
    }
    written = (int) Math.min(length, room);
    addedAs[token] = FREE;
    reaped++;
    if (!interrupts && reaped % EVENT_REFRESH == 0) {
      setInterrupts(false);
    }
    return token;
  }

  /** A hint for any thread: false if {@link #reap} would have found nothing a moment ago. */
  boolean mayHaveFinished() {
    if (published - reaped == 1) {
      // The device idles from this chain's end to the next one's start, so fetch now the lines that
      // will be needed in between. With more in flight, that would only slow the device down.
      fetched = memory.get(layout.usedEntry(reaped)) + memory.get(layout.availEvent());
    }
    return load(layout.usedIndex()) != (reaped & 0xffff);
  }

  /** A hint for any thread: whether the device says that it has taken every published chain. */
  boolean seemsTaken() {
    return eventIndex && load(layout.availEvent()) == (published & 0xffff);
  }

  @Override
  public int written() {
    return written;
  }

  @Override
  public void setInterrupts(boolean wanted) {
    interrupts = wanted;
    if (!eventIndex) {
      U16.setRelease(memory, layout.driverArea(), (short) (wanted ? 0 : NO_INTERRUPT));
    } else if (!wanted) {
      // An event that is just past comes round again only after 65,535 more chains.
      U16.setRelease(memory, layout.usedEvent(), (short) (reaped - 1));
    }
  }

  @Override
  public void onUsed(Action callback) {
    owner.addCallback(index, callback);
  }

  /** Looks for newly finished chains. If there are none, the next one interrupts (2.7.14). */
  private boolean findFinished() throws IOException {
    if (interrupts) {
      if (eventIndex) {
        U16.setRelease(memory, layout.usedEvent(), (short) reaped);
      }
      // Our wish must be out before we look: the twin of the fence in publish().
      VarHandle.fullFence();
    }
    long fresh = (load(layout.usedIndex()) - reaped) & 0xffff;
    if (fresh > published - reaped) {
      throw lie("finished " + fresh + " chains of " + (published - reaped) + " in flight");
    }
    finished = reaped + fresh;
    return fresh > 0;
  }

  /** See {@link Requeue}. Unlike the rest, it may run beside the ring's user. */
  int requeue() throws IOException {
    return new Requeue(index, layout, memory).run(() -> reaped, addedAs);
  }

  private void checkSegment(int length) {
    long bytes = building == NONE ? 0 : readableBytes[building] + writableBytes[building];
    checkSegment(building, segments, layout.segments(), bytes, length);
  }

  /** Refuses one more buffer for a chain that has so many segments and bytes. */
  static void checkSegment(int building, int segments, int maxSegments, long bytes, int length) {
    if (building == NONE) {
      throw new IllegalStateException("no chain is started");
    }
    if (segments == maxSegments) {
      throw new IllegalStateException("a chain has at most " + segments + " buffers here");
    }
    if (length <= 0 || length > Integer.MAX_VALUE - bytes) {
      throw new IllegalArgumentException("a chain cannot take a buffer of " + length + " bytes");
    }
  }

  private Chain append(long address, int length, int flags) {
    if (segments > 0) {
      describeNewest(NEXT, (layout.indirect() ? 0 : building * layout.stride()) + segments);
    }
    segments++;
    newestAddress = address;
    newestLength = length;
    newestFlags = flags;
    return this;
  }

  private void describeNewest(int flags, int next) {
    int at = layout.descriptors(building) + (segments - 1) * DESCRIPTOR_BYTES;
    describe(at, newestAddress, newestLength, newestFlags | flags, next);
  }

  /** Storing what is there already would take the line out of the device's cache for nothing. */
  private void describe(int at, long address, int length, int flags, int next) {
    long rest = length | (long) (flags | next << 16) << 32;
    if (memory.getLong(at) != address || memory.getLong(at + 8) != rest) {
      memory.putLong(at, address).putLong(at + 8, rest);
    }
  }

  private int load(int at) {
    return Short.toUnsignedInt((short) U16.getAcquire(memory, at));
  }

  private IOException lie(String what) {
    return owner.fail(new IOException("on queue " + index + ", the device " + what));
  }
}
