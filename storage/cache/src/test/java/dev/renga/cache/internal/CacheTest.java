package dev.renga.cache.internal;

import static dev.renga.cache.Transaction.Event.ABORTED;
import static dev.renga.cache.Transaction.Event.COMMITTED;
import static dev.renga.cache.Transaction.Event.WRITTEN;
import static dev.renga.cache.internal.TestDisk.BLOCK;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.cache.Block;
import dev.renga.cache.BlockCache;
import dev.renga.cache.BlockSource;
import dev.renga.cache.Transaction;
import dev.renga.cache.user.Leaker;
import dev.renga.devfs.BlockDevice;
import dev.renga.testkit.Rig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.StreamHandler;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class CacheTest {
  private static final int ROOM = 40;
  private static final Settings NO_WRITER = new Settings(ROOM * 704, Duration.ofDays(1), false);

  private final Logger log = Logger.getLogger(Pool.class.getName());
  private final BlockingQueue<String> warnings = new LinkedBlockingQueue<>();
  private final Handler handler =
      new StreamHandler() {
        @Override
        public void publish(LogRecord record) {
          warnings.add(record.getMessage());
        }
      };
  private final Pool pool = new Pool(NO_WRITER);
  private TestDisk disk;
  private BlockCache cache;

  @BeforeEach
  void open() throws IOException {
    log.addHandler(handler);
    disk = new TestDisk(200, false);
    cache = pool.open(disk.handle, BLOCK, "test");
  }

  @AfterEach
  void close() {
    pool.close();
    disk.close();
    log.removeHandler(handler);
    assertThat(pool.used).hasValue(0);
  }

  private static void put(BlockSource source, int value, int... numbers) throws IOException {
    for (int number : numbers) {
      try (Block block = source.getEmpty(number)) {
        block.bytes().put((byte) value);
      }
    }
  }

  private void touch(int first, int count) throws IOException {
    for (int number = first; number < first + count; number++) {
      cache.get(number).close();
    }
  }

  @Test
  void aNumberOutOfRangeIsNamedUntilTheDeviceGrows() throws IOException {
    disk.size = 100 * BLOCK;
    BlockCache small = pool.open(disk.handle, BLOCK, "small");
    assertThatThrownBy(() -> small.get(100)).hasMessageContaining("block 100 of small");
    assertThatThrownBy(() -> small.getEmpty(-1)).hasMessageContaining("block -1");
    assertThatThrownBy(() -> small.sync(99, Long.MAX_VALUE)).hasMessageContaining("out of range");
    disk.size = 200 * BLOCK;
    small.get(100).close();
  }

  @Test
  void aBlockIsReadOnceAndAnEmptyOneNever() throws IOException {
    touch(3, 1);
    touch(3, 1);
    put(cache, 1, 4);
    assertThat(disk.calls).containsExactly("read 3+1");
  }

  @Test
  void aBlockCannotBeChangedUnaskedOrAfterItsRelease() throws IOException {
    Block block = cache.get(3);
    assertThat(block.bytes().isReadOnly()).isTrue();
    block.close();
    block.close();
    assertThatThrownBy(block::bytes).hasMessageContaining("block 3");
    assertThatThrownBy(() -> cache.makeWritable(block)).hasMessageContaining("released");
    try (TestDisk rom = new TestDisk(4, true);
        BlockCache romCache = pool.open(rom.handle, BLOCK, "rom")) {
      assertThatThrownBy(() -> romCache.getWritable(0)).hasMessageContaining("read-only");
      assertThat(romCache.holds()).isEmpty();
    }
  }

  @Test
  void aPrefetchReadsRunsAroundWhatIsCachedAndHidesItsErrors() throws IOException {
    touch(5, 1);
    cache.prefetch(0, 10);
    touch(0, 10);
    assertThat(disk.calls).containsExactlyInAnyOrder("read 5+1", "read 0+5", "read 6+4");
    disk.badBlock = 198;
    cache.prefetch(195, 1000);
    touch(195, 3);
    assertThatThrownBy(() -> cache.get(198)).hasMessageContainingAll("block 198", "bad sector");
  }

  @Test
  void theBackgroundWriterMergesNeighbours() throws Exception {
    BlockingQueue<Transaction.Event> events = new LinkedBlockingQueue<>();
    try (Transaction transaction = cache.begin()) {
      put(transaction, 7, 12, 10, 11, 20);
      transaction.listen(events::add);
      transaction.commit();
    }
    pool.configure(new Settings(NO_WRITER.budget(), Duration.ofMillis(1), false));
    assertThat(List.of(events.take(), events.take())).containsExactly(COMMITTED, WRITTEN);
    assertThat(disk.calls).containsExactly("write 10+3", "write 20+1");
    assertThat(disk.durable(11)[0]).isEqualTo((byte) 7);
  }

  @Test
  void aFailedWriteOrFlushKeepsTheBlockDirtyAndIsReported() throws Exception {
    put(cache, 7, 1, 9);
    disk.badBlock = 1;
    assertThatThrownBy(cache::sync).hasMessageContainingAll("block 1 of test", "bad sector");
    assertThat(disk.durable(9)[0]).isEqualTo((byte) 7);
    disk.flushFails = true;
    disk.badBlock = -1;
    assertThatThrownBy(cache::sync).hasMessageContaining("no power");
    disk.flushFails = false;
    cache.sync();
    assertThat(disk.durable(1)[0]).isEqualTo((byte) 7);

    pool.configure(new Settings(NO_WRITER.budget(), Duration.ofMillis(1), false));
    disk.badBlock = 2;
    put(cache, 7, 2);
    assertThat(warnings.take()).contains("block 2 of test");
    assertThatThrownBy(cache::close).hasMessageContaining("block 2 of test");
  }

  @Test
  void aSyncWritesWhatWasReleasedAndNotAChangeHalfMade() throws IOException {
    put(cache, 1, 5);
    try (Block block = cache.getWritable(5)) {
      block.bytes().put((byte) 2);
      cache.sync();
      assertThat(disk.durable(5)[0]).isEqualTo((byte) 1);
    }
    cache.sync(5, 1);
    assertThat(disk.durable(5)[0]).isEqualTo((byte) 2);
  }

  @Test
  void listenersFollowTheFateOfTheOutermostTransaction() throws IOException {
    List<Transaction.Event> kept = new ArrayList<>();
    List<Transaction.Event> undone = new ArrayList<>();
    for (List<Transaction.Event> events : List.of(kept, undone)) {
      try (Transaction outer = cache.begin()) {
        Transaction inner = outer.begin();
        inner.listen(events::add);
        put(inner, 1, 5);
        inner.commit();
        assertThat(events).isEmpty();
        if (kept.isEmpty()) {
          outer.commit();
        }
      }
    }
    assertThat(kept).containsExactly(COMMITTED);
    cache.sync();
    assertThat(kept).containsExactly(COMMITTED, WRITTEN);
    assertThat(undone).containsExactly(ABORTED);
  }

  @Test
  void changesThatWouldClashAreRefusedByName() throws IOException {
    Transaction first = cache.begin();
    Block held = first.getWritable(5);
    String owner = "transaction " + first.id();
    assertThatThrownBy(() -> cache.begin().getEmpty(5)).hasMessageContaining(owner);
    assertThatThrownBy(() -> cache.getWritable(5)).hasMessageContaining(owner);
    assertThatThrownBy(() -> cache.discard(0, 9)).hasMessageContaining("block 5");
    assertThatThrownBy(first::commit).hasMessageContaining("block 5");

    first.abort();
    held.bytes().put(new byte[BLOCK]);
    held.close();
    assertThatThrownBy(() -> first.getEmpty(6)).hasMessageContaining("has ended");
    for (int number : new int[] {5, 6}) {
      try (Block block = cache.get(number)) {
        assertThat(block.bytes()).isEqualTo(ByteBuffer.wrap(disk.durable(number)));
      }
    }
  }

  @Test
  void aBlockNeverReleasedIsReportedWithItsHolder() throws IOException {
    pool.configure(new Settings(NO_WRITER.budget(), NO_WRITER.writeDelay(), true));
    Leaker.leak(cache, 9);
    String thread = Thread.currentThread().getName();
    assertThat(cache.holds()).singleElement().asString().contains("block 9", thread);
    cache.close();
    assertThat(warnings).singleElement().asString().contains("block 9", thread, "Leaker.java");
  }

  @Test
  void theBudgetHoldsAcrossCachesAndAScanSparesWhatIsInUse() throws IOException {
    BlockCache other = pool.open(disk.handle, BLOCK, "other");
    for (int number = 1; number < 100; number++) {
      touch(0, 1);
      touch(number, 1);
      put(other, 7, 100 + number);
      assertThat(pool.used.get()).isLessThanOrEqualTo(NO_WRITER.budget());
    }
    assertThat(disk.durable(101)[0]).isEqualTo((byte) 7);
    other.close();
    disk.calls.clear();
    for (int number = 1; number < 200; number++) {
      touch(0, 1);
      touch(number, 1);
    }
    assertThat(Collections.frequency(disk.calls, "read 0+1")).isLessThanOrEqualTo(1);

    for (int number = 0; number < ROOM; number++) {
      cache.get(number);
    }
    assertThatThrownBy(() -> cache.get(ROOM)).hasMessageContaining("held blocks");
  }

  @Test
  void aJvmThatRunsLowTakesCleanBlocksBackAndLeavesTheDirty() throws Exception {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String classPath = System.getProperty("java.class.path");
    Process process =
        new ProcessBuilder(
                java, "-Xmx32m", "-XX:+UseSerialGC", "-cp", classPath, Scan.class.getName())
            .redirectErrorStream(true)
            .start();
    assertThat(new String(process.getInputStream().readAllBytes(), UTF_8)).endsWith("kept 7\n");
  }

  /** Reads 256 MiB through a cache whose budget is far more than the heap. */
  static final class Scan implements BlockDevice {
    public static void main(String[] arguments) throws IOException {
      Pool pool = new Pool(new Settings(1L << 30, Duration.ofDays(1), false));
      BlockCache cache = pool.open(TestDisk.publish(Rig.start(), new Scan()), 1 << 16, "scan");
      put(cache, 7, 0);
      for (int number = 1; number < 4096; number++) {
        cache.get(number).close();
      }
      System.out.println("kept " + cache.get(0).bytes().get());
    }

    @Override
    public int blockSize() {
      return BLOCK;
    }

    @Override
    public long size() {
      return 1L << 30;
    }

    @Override
    public boolean isReadOnly() {
      return false;
    }

    @Override
    public void read(long offset, ByteBuffer into) {
      into.position(into.limit());
    }

    @Override
    public void write(long offset, ByteBuffer from) {
      throw new AssertionError("nothing syncs");
    }

    @Override
    public void flush() {}
  }
}
