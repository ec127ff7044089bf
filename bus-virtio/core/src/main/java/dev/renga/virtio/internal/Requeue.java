package dev.renga.virtio.internal;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Comparator;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;

/**
 * Offers a ring's unfinished chains again, to a device that has lost its state.
 *
 * <p>Going back to the used index is not enough. Chains finish in any order, so the entries after
 * that index name some that are finished, and the entry of a slow one may be long overwritten. Only
 * the driver's record tells which are left.
 *
 * <p>The ring's user goes on adding and reaping, and takes no lock. That is safe because the
 * entries to rewrite are published ones, which it leaves alone, and because a stale look at its
 * record can only find too many chains, which the two indices give away.
 */
final class Requeue {
  private static final VarHandle U16 =
      MethodHandles.byteBufferViewVarHandle(short[].class, ByteOrder.LITTLE_ENDIAN);

  private static final int LOOKS = 100;

  private final int queue;
  private final RingLayout layout;
  private final ByteBuffer memory;

  Requeue(int queue, RingLayout layout, ByteBuffer memory) {
    this.queue = queue;
    this.layout = layout;
    this.memory = memory;
  }

  /**
   * Rewrites the available ring, and returns the used index.
   *
   * @param reaped the count of chains that the ring's user has reaped
   * @param addedAs by token, the count at which its chain was added, or {@link Long#MAX_VALUE}
   */
  int run(LongSupplier reaped, long[] addedAs) throws IOException {
    int used = load(layout.usedIndex());
    for (int look = 0; look < LOOKS; look++) {
      // In this order: whatever was reaped before that index was published is in the count.
      int available = load(layout.availIndex());
      long seen = reaped.getAsLong();
      VarHandle.acquireFence();
      long[] record = addedAs.clone();
      long finished = seen + ((used - seen) & 0xffff);
      long published = finished + ((available - used) & 0xffff);
      if (published - seen <= record.length) {
        List<Integer> left = unfinished(record, seen, finished, published);
        if (left.size() == published - finished) {
          offer(left, used);
          return used;
        }
      }
    }
    throw new IOException(
        "on queue " + queue + ", the device left a used ring that does not fit what was in flight");
  }

  private List<Integer> unfinished(long[] record, long seen, long finished, long published) {
    for (long count = seen; count < finished; count++) {
      long token = Integer.toUnsignedLong(memory.getInt(layout.usedEntry(count))) / layout.stride();
      if (token < record.length) {
        record[(int) token] = Long.MAX_VALUE;
      }
    }
    return IntStream.range(0, record.length)
        .filter(token -> record[token] < published)
        .boxed()
        .sorted(Comparator.comparingLong(token -> record[token]))
        .toList();
  }

  private void offer(List<Integer> tokens, int from) {
    for (int i = 0; i < tokens.size(); i++) {
      memory.putShort(
          layout.availEntry((long) from + i), (short) (tokens.get(i) * layout.stride()));
    }
    // The device may have stopped while it wanted no notifications.
    memory.putShort(layout.deviceArea(), (short) 0);
    memory.putShort(layout.availEvent(), (short) from);
    VarHandle.fullFence();
  }

  private int load(int at) {
    return Short.toUnsignedInt((short) U16.getAcquire(memory, at));
  }
}
