package dev.renga.devfs.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.CharDevice;
import dev.renga.devfs.CharHandle;
import dev.renga.devfs.DevfsEntry;
import dev.renga.devfs.Device;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.spi.Publisher;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class DeviceTableTest {
  private final DeviceTable table = new DeviceTable();
  private final List<Throwable> faults = new CopyOnWriteArrayList<>();
  private final ExecutorService clients = Executors.newCachedThreadPool();

  @AfterEach
  void close() {
    clients.shutdownNow();
    table.close();
  }

  private Publisher.Binding publish(String node, String path, Device device) {
    Publisher.Binding binding =
        table.bind(
            new Publisher.Owner("driver", node, Duration.ofMinutes(1), faults::add), path, device);
    binding.open();
    return binding;
  }

  private BlockHandle open(MemoryDisk disk) throws IOException {
    publish("/a", "disk", disk);
    return table.openBlock("/dev/disk");
  }

  @ParameterizedTest
  @ValueSource(ints = {512, 4096})
  void anyOffsetAndLengthBehavesAsAnArray(int blockSize) throws IOException {
    Random random = new Random(blockSize);
    byte[] model = new byte[3 << 20];
    MemoryDisk disk = new MemoryDisk(model.clone(), blockSize);
    BlockHandle handle = open(disk);
    for (int i = 0; i < 500; i++) {
      int offset = random.nextInt(model.length) & (random.nextBoolean() ? -1 : -blockSize);
      int wanted = 1 + random.nextInt(random.nextInt(40) == 0 ? model.length : 3 * blockSize);
      byte[] data = new byte[Math.min(wanted, model.length - offset)];
      handle.position(offset);
      if (random.nextBoolean()) {
        random.nextBytes(data);
        System.arraycopy(data, 0, model, offset, data.length);
        assertThat(handle.write(ByteBuffer.wrap(data))).isEqualTo(data.length);
      } else {
        ByteBuffer into = ByteBuffer.allocate(wanted + 3).position(3);
        assertThat(handle.read(into)).isEqualTo(data.length);
        assertThat(into.flip().position(3)).isEqualTo(ByteBuffer.wrap(model, offset, data.length));
      }
      assertThat(handle.position()).isEqualTo(offset + data.length);
    }
    assertThat(Arrays.mismatch(disk.bytes, model)).isEqualTo(-1);
    assertThat(handle.read(ByteBuffer.allocate(1), model.length)).isEqualTo(-1);
  }

  @Test
  void writersThatShareABlockLoseNoByte() throws Exception {
    MemoryDisk disk = new MemoryDisk(new byte[4096], 4096);
    BlockHandle handle = open(disk);
    List<Callable<Integer>> writers =
        IntStream.range(0, 4096)
            .<Callable<Integer>>mapToObj(
                at -> () -> handle.write(ByteBuffer.wrap(new byte[] {1}), at))
            .toList();
    ExecutorService four = Executors.newFixedThreadPool(4);
    four.invokeAll(writers);
    four.shutdown();
    assertThat(disk.bytes).containsOnly(1);
  }

  @Test
  void aClientsMistakeIsRefusedWholeAndNeverBlamedOnTheDriver() throws IOException {
    MemoryDisk disk = new MemoryDisk(new byte[1024], 512);
    BlockHandle handle = open(disk);
    assertThatThrownBy(() -> handle.write(ByteBuffer.wrap(new byte[] {1, 1}), 1023))
        .hasMessageContaining("/dev/disk ends at 1024");
    assertThatThrownBy(() -> handle.read(ByteBuffer.allocate(512).asReadOnlyBuffer()))
        .isInstanceOf(IllegalArgumentException.class);
    assertThatThrownBy(() -> handle.position(-1)).isInstanceOf(IllegalArgumentException.class);
    assertThatThrownBy(() -> table.openChar("disk"))
        .hasMessage("/dev/disk is not a character device");
    assertThatThrownBy(() -> table.openChar("nothing")).isInstanceOf(NoSuchFileException.class);
    disk.readOnly = true;
    assertThatThrownBy(() -> handle.write(ByteBuffer.wrap(new byte[] {1})))
        .hasMessage("/dev/disk is read-only");
    handle.close();
    assertThatThrownBy(handle::size).isInstanceOf(ClosedChannelException.class);
    assertThat(disk.bytes).containsOnly(0);
    assertThat(faults).isEmpty();
  }

  @Test
  void aDriveWithNoMediumDoesNotOpen() {
    assertThatThrownBy(() -> open(new MemoryDisk(new byte[0], 512)))
        .hasMessage("/dev/disk has no medium");
    assertThat(table.find("disk").orElseThrow().openHandles()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "/etc/passwd", "a//b", "a/../b", "a/", "a/#/#", "a\u001b[2J"})
  void aMalformedPathIsRefused(String path) {
    assertThatThrownBy(() -> publish("/a", path, new Pipe()))
        .isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void aTakenPathIsRefusedAndNamesItsHolder() {
    publish("/a", "pipe", new Pipe());
    assertThatThrownBy(() -> publish("/b", "/dev/pipe", new Pipe()))
        .hasMessage("/dev/pipe is already published by driver");
  }

  @Test
  void numbersSkipFixedNamesAndListInTheirNaturalOrder() {
    publish("/fixed", "pipe/1", new Pipe());
    IntStream.range(10, 21).forEach(i -> publish("/" + i, "pipe/#", new Pipe()));
    table.assignNumbers(Comparator.reverseOrder());
    assertThat(table.list())
        .extracting(DevfsEntry::path)
        .isEqualTo(IntStream.range(0, 12).mapToObj(i -> "/dev/pipe/" + i).toList());
    assertThat(table.find("pipe/2").orElseThrow().node()).contains("/19");
  }

  @Test
  void aWaitingReaderHoldsUpNoDrainAndIsServedByTheSuccessor() throws Exception {
    Pipe first = new Pipe();
    Publisher.Binding binding = publish("/a", "pipe", first);
    CharHandle handle = table.openChar("pipe");
    assertThat(handle.read(ByteBuffer.allocate(1), Duration.ofMillis(1))).isZero();
    first.asked.drainPermits();
    Future<Integer> reader = clients.submit(() -> handle.read(ByteBuffer.allocate(8)));
    first.asked.acquire();
    binding.hold();
    assertThat(binding.drain(Duration.ofMinutes(1))).isTrue();
    binding.retire("updated");
    Pipe second = new Pipe();
    publish("/a", "pipe", second);
    second.asked.acquire();
    handle.write(ByteBuffer.allocate(1));
    assertThat(reader.get()).isEqualTo(1);
  }

  @Test
  void closingAHandleEndsItsWait() throws Exception {
    Pipe pipe = new Pipe();
    publish("/a", "pipe", pipe);
    CharHandle handle = table.openChar("pipe");
    Future<Integer> reader = clients.submit(() -> handle.read(ByteBuffer.allocate(8)));
    pipe.asked.acquire();
    handle.close();
    assertThatThrownBy(reader::get).hasCauseInstanceOf(ClosedChannelException.class);
  }

  @Test
  void aSuccessorOfAnotherKindDoesNotInheritTheHandles() throws IOException {
    Publisher.Binding binding = publish("/a", "thing", new Pipe());
    CharHandle handle = table.openChar("thing");
    binding.retire("updated");
    publish("/a", "thing", new MemoryDisk(new byte[512], 512));
    assertThatThrownBy(() -> handle.read(ByteBuffer.allocate(1)))
        .isInstanceOf(DeviceGoneException.class);
  }

  /** Reads back what was written. */
  private static final class Pipe implements CharDevice {
    final Semaphore asked = new Semaphore(0);
    private final Queue<Byte> bytes = new ConcurrentLinkedQueue<>();
    private volatile Runnable wake;

    @Override
    public int read(ByteBuffer into) {
      Byte next = bytes.poll();
      asked.release();
      if (next == null) {
        return 0;
      }
      into.put(next);
      return 1;
    }

    @Override
    public int write(ByteBuffer from) {
      bytes.add(from.get());
      wake.run();
      return 1;
    }

    @Override
    public void onReady(Runnable wake) {
      this.wake = wake;
    }
  }
}
