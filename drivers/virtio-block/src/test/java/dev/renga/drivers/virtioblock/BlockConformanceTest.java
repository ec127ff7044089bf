package dev.renga.drivers.virtioblock;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.BlockHandle;
import dev.renga.devfs.BlockQueue;
import dev.renga.testkit.Conformance;
import dev.renga.virtio.testkit.FakeDevice;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class BlockConformanceTest {
  private static final String PATH = "/dev/disk/virtio/0/raw";
  private static final long FLUSH = 512;

  /** Reads as zeros, and takes any write. */
  private static FakeDevice disk() {
    return new FakeDevice(2)
        .offer(FLUSH)
        .configure(config -> config.putLong(0, 64))
        .serve(chain -> chain.finish(new byte[chain.room()]));
  }

  @TestFactory
  Stream<DynamicTest> conformsUnderBlockingCalls() {
    return Conformance.of(new BlockDriver(), BlockConformanceTest::disk)
        .exercising(
            (devfs, device) -> {
              try (BlockHandle disk = devfs.openBlock(PATH)) {
                assertThat(disk.write(ByteBuffer.allocate(700), 100)).isEqualTo(700);
                disk.flush();
              }
            })
        .tests();
  }

  @TestFactory
  Stream<DynamicTest> conformsUnderABatchedQueue() {
    return Conformance.of(new BlockDriver(), BlockConformanceTest::disk)
        .exercising(
            (devfs, device) -> {
              try (BlockHandle disk = devfs.openBlock(PATH);
                  BlockQueue queue = disk.openQueue(1, 512)) {
                queue.read(0, 0, 512);
                queue.submit();
                assertThat(queue.reap(new int[1], Duration.ofMinutes(1))).isOne();
                assertThat(queue.failure(0)).isNull();
              }
            })
        .tests();
  }
}
