package dev.renga.devfs.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.BlockDevice;
import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockLane.Operation;
import dev.renga.devfs.BlockQueue;
import dev.renga.devfs.BlockWindow;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.spi.Publisher;
import dev.renga.spi.RequestTrace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class BlockQueueTest {
  private static final Duration LONG = Duration.ofSeconds(30);
  private static final int SIZE = 1 << 17;

  private final DeviceTable table = new DeviceTable();
  private final List<Throwable> faults = new CopyOnWriteArrayList<>();
  private final ExecutorService clients = Executors.newCachedThreadPool();
  private final LaneDisk.Bus bus = LaneDisk.Bus.of(1 << 16);
  private final byte[] image = new byte[SIZE];
  private final LaneDisk disk = new LaneDisk(image, bus);
  private final int[] slots = new int[8];

  private record Partition(BlockHandle whole, long start, long size, boolean isReadOnly)
      implements BlockDevice {
    @Override
    public int blockSize() {
      return 512;
    }

    @Override
    public void read(long offset, ByteBuffer into) throws IOException {
      whole.read(into, start + offset);
    }

    @Override
    public void write(long offset, ByteBuffer from) throws IOException {
      whole.write(from, start + offset);
    }

    @Override
    public void flush() throws IOException {
      whole.flush();
    }

    @Override
    public Optional<BlockWindow> window() {
      return Optional.of(new BlockWindow(whole, start));
    }
  }

  /** A request's id is the number of its line. */
  private static final class Notes implements RequestTrace {
    final List<String> lines = new ArrayList<>();
    boolean on;

    @Override
    public boolean isOn() {
      return on;
    }

    @Override
    public long request(String what) {
      lines.add(what);
      return lines.size();
    }

    @Override
    public void done(long id, boolean failed, String outcome) {
      lines.add(id + (failed ? " failed: " : ": ") + outcome);
    }
  }

  BlockQueueTest() {
    new Random(1).nextBytes(image);
  }

  @AfterEach
  void close() {
    clients.shutdownNow();
    table.close();
  }

  private Publisher.Binding publish(String path, BlockDevice device) {
    Publisher.Binding binding =
        table.bind(new Publisher.Owner("driver", "/" + path, LONG, faults::add), path, device);
    binding.open();
    return binding;
  }

  private BlockQueue open(String path) throws IOException {
    try (BlockHandle handle = table.openBlock(path)) {
      return handle.openQueue(4, 8192);
    }
  }

  private static void retire(Publisher.Binding binding) throws InterruptedException {
    binding.hold();
    assertThat(binding.drain(LONG)).isTrue();
    binding.retire("updated");
    binding.deviceStopped(true);
  }

  private List<Integer> reap(BlockQueue queue, int count) throws IOException {
    List<Integer> reaped = new ArrayList<>();
    while (reaped.size() < count) {
      int got = queue.reap(slots, LONG);
      assertThat(got).isPositive();
      Arrays.stream(slots, 0, got).forEach(reaped::add);
    }
    return reaped;
  }

  private void assertRead(BlockQueue queue, int slot, int offset, int length) {
    assertThat(queue.failure(slot)).isNull();
    assertThat(queue.buffer(slot).slice(0, length))
        .isEqualTo(ByteBuffer.wrap(image, offset, length));
  }

  @Test
  void aTraceHearsOfExactlyTheRequestsThatStartDuringIt() throws Exception {
    Notes trace = new Notes();
    table
        .bind(new Publisher.Owner("driver", "/disk", LONG, faults::add, trace), "disk", disk)
        .open();
    try (BlockQueue queue = open("disk")) {
      queue.read(0, 0, 512);
      queue.submit();

      trace.on = true;
      queue.write(1, 0x400, 1024);
      queue.submit();
      reap(queue, 2);
      queue.flush(2);
      queue.submit();
      reap(queue, 1);

      trace.on = false;
      queue.read(1, 0, 512);
      queue.submit();
      reap(queue, 1);
    }
    assertThat(trace.lines)
        .containsExactly(
            "write 1024 bytes at 0x400, queued in slot 1",
            "1: ok",
            "flush, queued in slot 2",
            "3: ok");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4})
  void requestsBehaveAsOnAnArrayWhileDriversAndBusesChange(int seed) throws Exception {
    Random random = new Random(seed);
    byte[] model = image.clone();
    List<BlockDevice> drivers =
        List.of(disk, new MemoryDisk(image, 512), new LaneDisk(image, LaneDisk.Bus.of(1 << 16)));
    Publisher.Binding binding = publish("disk", drivers.get(seed % 3));
    BlockQueue queue = open("disk");
    for (int round = 0; round < 150; round++) {
      ByteBuffer[] expected = new ByteBuffer[4];
      for (int slot = 0; slot < 4; slot++) {
        int offset = slot * (SIZE / 4) + 512 * random.nextInt(16);
        byte[] data = new byte[512 * (1 + random.nextInt(16))];
        int kind = random.nextInt(4);
        if (kind == 0) {
          random.nextBytes(data);
          queue.buffer(slot).put(0, data);
          System.arraycopy(data, 0, model, offset, data.length);
          queue.write(slot, offset, data.length);
        } else if (kind == 1) {
          Arrays.fill(model, offset, offset + 3 * data.length, (byte) 0);
          queue.writeZeroes(slot, offset, 3L * data.length, random.nextBoolean());
        } else {
          expected[slot] = ByteBuffer.wrap(model, offset, data.length);
          queue.read(slot, offset, data.length);
        }
      }
      queue.submit();
      if (random.nextInt(3) == 0) {
        retire(binding);
        binding = publish("disk", drivers.get(random.nextInt(3)));
      }
      assertThat(reap(queue, 4)).containsExactlyInAnyOrder(0, 1, 2, 3);
      for (int slot = 0; slot < 4; slot++) {
        assertThat(queue.failure(slot)).isNull();
        if (expected[slot] != null) {
          assertThat(queue.buffer(slot).slice(0, expected[slot].remaining()))
              .isEqualTo(expected[slot]);
        }
      }
    }
    queue.close();
    assertThat(image).isEqualTo(model);
    assertThat(faults).isEmpty();
    assertThat(bus.dma().allocatedBytes()).isZero();
    assertThat(disk.openLanes).hasValue(0);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRequestPastTheEndFailsAlone(boolean lanes) throws IOException {
    publish("disk", lanes ? disk : new MemoryDisk(image, 512));
    BlockQueue queue = open("disk");
    assertThat(queue.isZeroCopy()).isEqualTo(lanes);
    queue.read(0, SIZE - 512, 1024);
    queue.write(1, Long.MAX_VALUE & -512, 1024);
    queue.discard(2, 512, Long.MAX_VALUE & -512);
    queue.read(3, SIZE - 512, 512);
    queue.submit();
    reap(queue, 4);
    for (int slot = 0; slot < 3; slot++) {
      assertThat(queue.failure(slot)).hasMessageEndingWith("/dev/disk ends at " + SIZE);
    }
    assertRead(queue, 3, SIZE - 512, 512);
  }

  @Test
  void aMistakeOfTheClientsThrowsAndPreparesNothing() throws IOException {
    publish("disk", disk);
    BlockQueue queue = open("disk");
    queue.flush(0);
    assertThatThrownBy(() -> queue.read(0, 0, 512)).hasMessage("slot 0 has not been reaped");
    assertThatThrownBy(() -> queue.read(4, 0, 512)).isInstanceOf(IndexOutOfBoundsException.class);
    assertThatThrownBy(() -> queue.read(1, 1, 512)).hasMessageContaining("not whole blocks");
    assertThatThrownBy(() -> queue.read(1, -512, 512)).hasMessageContaining("not whole blocks");
    assertThatThrownBy(() -> queue.write(1, 0, 8704)).hasMessageContaining("do not fit");
    BlockHandle handle = table.openBlock("disk");
    assertThatThrownBy(() -> handle.openQueue(0, 512)).hasMessageContaining("1 to 1024");
    assertThatThrownBy(() -> handle.openQueue(1, 513)).hasMessageContaining("blocks of 512");
    assertThatThrownBy(() -> handle.openQueue(1024, 1 << 30)).hasMessageContaining("256 MiB");
    queue.submit();
    assertThat(reap(queue, 1)).containsExactly(0);
    assertThat(faults).isEmpty();
  }

  @Test
  void aDurableWriteIsFlushedAfterItsLastPart() throws IOException {
    publish("disk", disk);
    BlockQueue queue = open("disk");
    queue.writeDurably(0, 0, 2 * LaneDisk.MOST);
    queue.submit();
    reap(queue, 1);
    assertThat(disk.served).containsExactly(Operation.WRITE, Operation.WRITE, Operation.FLUSH);
  }

  @Test
  void aPartitionPassesItsQueueThroughWithinItsBounds() throws Exception {
    Publisher.Binding whole = publish("disk", disk);
    publish("outer", new Partition(table.openBlock("disk"), 4096, 16384, true));
    publish("inner", new Partition(table.openBlock("outer"), 1024, 1 << 20, false));
    BlockQueue queue = open("inner");
    assertThat(queue.isZeroCopy()).isTrue();
    queue.read(0, 512, 4096);
    queue.read(1, 15360, 512);
    queue.write(2, 0, 512);
    queue.submit();
    retire(whole);
    assertThat(disk.openLanes).hasValue(0);
    publish("disk", new LaneDisk(image, bus));
    reap(queue, 3);
    assertRead(queue, 0, 4096 + 1024 + 512, 4096);
    assertThat(queue.failure(1)).hasMessageEndingWith("/dev/inner ends at 15360");
    assertThat(queue.failure(2)).hasMessage("/dev/inner is read-only");
  }

  @Test
  void requestsWaitWhileTheDriverIsHeld() throws Exception {
    Publisher.Binding binding = publish("disk", disk);
    BlockQueue queue = open("disk");
    binding.hold();
    assertThat(binding.drain(LONG)).isTrue();
    queue.read(2, 512, 512);
    queue.submit();
    assertThat(queue.reap(slots, Duration.ofMillis(5))).isZero();
    assertThat(disk.served).isEmpty();
    Future<List<Integer>> reaped = clients.submit(() -> reap(queue, 1));
    binding.open();
    assertThat(reaped.get()).containsExactly(2);
    assertRead(queue, 2, 512, 512);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void onUnplugRequestsFailOnceTheDeviceHasStopped(boolean certainly) throws Exception {
    Publisher.Binding binding = publish("disk", disk);
    BlockQueue queue = open("disk");
    disk.stalled = true;
    queue.read(0, 0, 512);
    queue.submit();
    binding.revoke("it was unplugged");
    assertThat(binding.drain(LONG)).isTrue();
    assertThat(queue.reap(slots, Duration.ofMillis(5))).as("the device has the buffer").isZero();
    binding.deviceStopped(certainly);
    queue.read(1, 0, 512);
    queue.submit();
    reap(queue, 2);
    assertThat(queue.failure(0)).hasMessage("/dev/disk is gone: it was unplugged");
    assertThat(queue.failure(1)).isInstanceOf(DeviceGoneException.class);
    assertThatThrownBy(() -> queue.reap(slots, LONG)).isInstanceOf(DeviceGoneException.class);
    assertThat(bus.dma().allocatedBytes()).as("the client has the buffers").isEqualTo(4 * 8192);
    queue.close();
    assertThat(bus.dma().allocatedBytes()).isEqualTo(certainly ? 0 : 4 * 8192);
  }

  @Test
  void aLaneThatThrowsFailsItsDriver() throws IOException {
    publish("disk", disk);
    BlockQueue queue = open("disk");
    disk.fault = new IOException("the device lied");
    queue.read(0, 0, 512);
    queue.submit();
    assertThat(queue.reap(slots, Duration.ZERO)).isZero();
    assertThat(faults).containsExactly(disk.fault);
  }

  @Test
  void closingWaitsForTheDeviceAndEndsAWait() throws Exception {
    publish("disk", disk);
    BlockQueue queue = open("disk");
    ByteBuffer buffer = queue.buffer(0);
    disk.stalled = true;
    queue.read(0, 0, 512);
    queue.submit();
    Future<?> closed = clients.submit(queue::close);
    assertThatThrownBy(() -> queue.reap(slots, LONG)).isInstanceOf(ClosedChannelException.class);
    assertThat(bus.dma().allocatedBytes()).isPositive();
    disk.stalled = false;
    closed.get();
    assertThat(bus.dma().allocatedBytes()).isZero();
    assertThatThrownBy(() -> buffer.put(0, (byte) 1)).isInstanceOf(IndexOutOfBoundsException.class);
    assertThat(table.find("disk").orElseThrow().openHandles()).isZero();
  }

  @Test
  void wakeEndsAWait() throws Exception {
    publish("disk", disk);
    BlockQueue queue = open("disk");
    Future<Integer> reaped = clients.submit(() -> queue.reap(slots, Duration.ofDays(1)));
    queue.wake();
    assertThat(reaped.get()).isZero();
  }

  @Test
  void buffersThatDoNotFitTheBusAreServedByCopying() throws IOException {
    publish("disk", disk);
    BlockQueue queue = table.openBlock("disk").openQueue(2, SIZE);
    assertThat(queue.isZeroCopy()).isFalse();
    queue.read(1, 0, SIZE);
    queue.submit();
    reap(queue, 1);
    assertRead(queue, 1, 0, SIZE);
    assertThat(disk.openLanes).hasValue(0);
  }

  @Test
  void aHandleZeroesAnyRangeOfADiskThatCannot() throws IOException {
    byte[] model = image.clone();
    publish("disk", new MemoryDisk(image, 512));
    BlockHandle handle = table.openBlock("disk");
    handle.writeZeroes(100, 70_000, true);
    handle.discard(80_001, 5000);
    Arrays.fill(model, 100, 70_100, (byte) 0);
    assertThatThrownBy(() -> handle.writeZeroes(90_000, SIZE, false))
        .hasMessageContaining("ends at");
    assertThat(image).isEqualTo(model);
  }
}
