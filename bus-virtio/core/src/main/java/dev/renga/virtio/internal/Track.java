package dev.renga.virtio.internal;

import dev.renga.virtio.Virtqueue;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;

/**
 * One user's chains on their way into a {@link SharedRing}. They are written down here without a
 * lock, and copied to the ring under its lock, by whichever thread finds room.
 */
abstract class Track implements Virtqueue.Chain {
  private final int maxSegments;

  // By tag and segment. A length is negated if the device writes the buffer.
  private final long[] addresses;
  private final int[] lengths;

  // By tag.
  private final int[] segments;
  private final int[] lastToken;

  /** The added tags: up to {@code kicked} they wait for room, and from there for a kick. */
  private final int[] line;

  private int added;
  private int building = Virtqueue.NONE;
  private long buildingBytes;

  // Under the ring's lock.
  private int kicked;
  private int placed;
  boolean armed;

  Track(int tags, int maxSegments) {
    this.maxSegments = maxSegments;
    addresses = new long[tags * maxSegments];
    lengths = new int[tags * maxSegments];
    segments = new int[tags];
    lastToken = new int[tags];
    Arrays.fill(lastToken, Virtqueue.NONE);
    line = new int[Integer.highestOneBit(2 * tags - 1)];
  }

  /** The device has finished a chain. It runs under the ring's lock, on any thread. */
  abstract void finished(int tag, int written);

  /** The link has broken: every wait must end. */
  abstract void broken();

  /** Starts a chain for a tag that is not in flight. */
  final void startChain(int tag) {
    building = Objects.checkIndex(tag, segments.length);
    buildingBytes = 0;
    segments[tag] = 0;
  }

  @Override
  public final Virtqueue.Chain readable(long address, int length) {
    int at = nextSegment(length);
    if (segments[building] > 0 && lengths[at - 1] < 0) {
      throw new IllegalStateException("readable buffers come before writable ones");
    }
    return append(at, address, length);
  }

  @Override
  public final Virtqueue.Chain writable(long address, int length) {
    return append(nextSegment(length), address, -length);
  }

  @Override
  public final void add() {
    if (building == Virtqueue.NONE || segments[building] == 0) {
      throw new IllegalStateException("there is no chain to add");
    }
    line[added++ & (line.length - 1)] = building;
    onAdded(building);
    building = Virtqueue.NONE;
  }

  void onAdded(int tag) {}

  final boolean hasAdded() {
    return added != kicked;
  }

  /** Lets the added chains wait for room. */
  final void kicked() {
    kicked = added;
  }

  final boolean isWaiting() {
    return placed != kicked;
  }

  /** The token that the next waiting chain's tag had last, whose descriptors may still be right. */
  final int preferredToken() {
    return lastToken[line[placed & (line.length - 1)]];
  }

  /** Puts the next waiting chain in the ring, and returns its tag. */
  final int place(SplitRing ring, int token) throws IOException {
    int tag = line[placed & (line.length - 1)];
    ring.chain(token);
    for (int at = tag * maxSegments, end = at + segments[tag]; at < end; at++) {
      if (lengths[at] < 0) {
        ring.writable(addresses[at], -lengths[at]);
      } else {
        ring.readable(addresses[at], lengths[at]);
      }
    }
    ring.add();
    lastToken[tag] = token;
    placed++;
    return tag;
  }

  /** Whatever the ring would refuse is refused here, on the thread that is to blame. */
  private int nextSegment(int length) {
    SplitRing.checkSegment(
        building, building < 0 ? 0 : segments[building], maxSegments, buildingBytes, length);
    return building * maxSegments + segments[building];
  }

  private Virtqueue.Chain append(int at, long address, int signedLength) {
    addresses[at] = address;
    lengths[at] = signedLength;
    buildingBytes += Math.abs(signedLength);
    segments[building]++;
    return this;
  }
}
