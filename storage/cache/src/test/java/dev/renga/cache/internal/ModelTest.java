package dev.renga.cache.internal;

import static dev.renga.cache.internal.TestDisk.BLOCK;
import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.cache.Block;
import dev.renga.cache.BlockCache;
import dev.renga.cache.BlockSource;
import dev.renga.cache.Transaction;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Seeded histories against plain arrays, with a tight budget and a busy background writer. */
class ModelTest {
  private static final int BLOCKS = 96;
  private static final int CLIENTS = 3;
  private static final int REGION = BLOCKS / CLIENTS;

  @Test
  void readersSeeTheLatestAndTheDeviceOnlyEverWhatWasCommitted() throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(CLIENTS);
    try (TestDisk disk = new TestDisk(BLOCKS, false);
        Pool pool = new Pool(new Settings(80 * 704, Duration.ofMillis(1), false))) {
      for (int seed = 0; seed < 40; seed++) {
        List<Client> clients = new ArrayList<>();
        try (BlockCache cache = pool.open(disk.handle, BLOCK, "model")) {
          for (int i = 0; i < CLIENTS; i++) {
            clients.add(new Client(disk, cache, i * REGION, new Random(seed * CLIENTS + i)));
          }
          for (Future<Void> done : threads.invokeAll(clients, 2, TimeUnit.MINUTES)) {
            done.get();
          }
          assertThat(cache.holds()).isEmpty();
        }
        clients.forEach(client -> client.assertDurable(0, REGION));
        assertThat(pool.used).hasValue(0);
        disk.calls.clear();
      }
    } finally {
      threads.shutdownNow();
    }
  }

  /** Works on a region of its own. Each open transaction has a copy of what came before it. */
  private static final class Client implements Callable<Void> {
    private final TestDisk disk;
    private final BlockCache cache;
    private final int base;
    private final Random random;
    private final Deque<Transaction> open = new ArrayDeque<>();
    private final Deque<byte[][]> before = new ArrayDeque<>();
    private final Set<ByteBuffer> everCommitted = new HashSet<>();
    private byte[][] latest = new byte[REGION][];
    private int changesInTransaction;

    Client(TestDisk disk, BlockCache cache, int base, Random random) {
      this.disk = disk;
      this.cache = cache;
      this.base = base;
      this.random = random;
      Arrays.setAll(latest, i -> disk.durable(base + i));
    }

    private byte[][] committed() {
      return before.isEmpty() ? latest : before.getLast();
    }

    @Override
    public Void call() throws IOException {
      for (int step = 0; step < 400; step++) {
        Stream.of(committed()).map(ByteBuffer::wrap).forEach(everCommitted::add);
        int at = random.nextInt(REGION);
        step(at, 1 + random.nextInt(Math.min(4, REGION - at)));
        Stream.of(committed()).map(ByteBuffer::wrap).forEach(everCommitted::add);
        assertThat(everCommitted.contains(ByteBuffer.wrap(disk.durable(base + at)))).isTrue();
      }
      return null;
    }

    private void step(int at, int count) throws IOException {
      switch (random.nextInt(12)) {
        case 0, 1, 2, 3 -> change(at);
        case 4 -> begin();
        case 5 -> end(true);
        case 6 -> end(false);
        case 7 -> cache.prefetch(base + at, count);
        case 8 -> {
          cache.sync(base + at, count);
          assertDurable(at, count);
        }
        case 9 -> discard(at, count);
        default -> {
          try (Block block = cache.get(base + at)) {
            assertThat(block.bytes()).isEqualTo(ByteBuffer.wrap(latest[at]));
          }
        }
      }
    }

    private void change(int at) throws IOException {
      // Open transactions pin their blocks, and must leave room for the other clients.
      changesInTransaction = open.isEmpty() ? 0 : changesInTransaction + 1;
      if (changesInTransaction > 5) {
        return;
      }
      BlockSource source = open.isEmpty() ? cache : open.peek();
      int way = random.nextInt(3);
      byte[] next = way == 0 ? new byte[BLOCK] : latest[at].clone();
      try (Block block =
          way == 0
              ? source.getEmpty(base + at)
              : way == 1 ? source.getWritable(base + at) : cache.get(base + at)) {
        source.makeWritable(block);
        int offset = random.nextInt(BLOCK - Long.BYTES);
        long value = random.nextLong();
        block.bytes().putLong(offset, value);
        ByteBuffer.wrap(next).putLong(offset, value);
        latest[at] = next;
      }
    }

    private void begin() {
      open.push(open.isEmpty() ? cache.begin() : open.peek().begin());
      before.push(latest.clone());
    }

    /** An abort may take an outer transaction, and so those within it. */
    private void end(boolean commit) {
      if (open.isEmpty()) {
        return;
      }
      while (!commit && open.size() > 1 && random.nextInt(4) == 0) {
        open.pop();
        before.pop();
      }
      byte[][] earlier = before.pop();
      if (commit) {
        open.pop().commit();
      } else {
        open.pop().abort();
        latest = earlier;
      }
    }

    private void discard(int at, int count) throws IOException {
      if (open.isEmpty()) {
        cache.discard(base + at, count);
        disk.flush();
        for (int i = at; i < at + count; i++) {
          latest[i] = disk.durable(base + i);
          assertThat(everCommitted.contains(ByteBuffer.wrap(latest[i]))).isTrue();
        }
      }
    }

    void assertDurable(int first, int count) {
      for (int i = first; i < first + count; i++) {
        assertThat(disk.durable(base + i)).as("block %d", base + i).isEqualTo(committed()[i]);
      }
    }
  }
}
