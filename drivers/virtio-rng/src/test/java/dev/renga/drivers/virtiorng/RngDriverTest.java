package dev.renga.drivers.virtiorng;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.renga.devfs.CharHandle;
import dev.renga.hardware.DeviceGoneException;
import dev.renga.testkit.Conformance;
import dev.renga.virtio.testkit.FakeDevice;
import dev.renga.virtio.testkit.VirtioRig;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.Timeout;

@Timeout(50)
class RngDriverTest {
  private static final String PATH = "/dev/random/virtio/0";

  private final FakeDevice fake = new FakeDevice(4);

  @TestFactory
  Stream<DynamicTest> conforms() {
    return Conformance.of(
            new RngDriver(), () -> new FakeDevice(4).serve(chain -> chain.finish((byte) 7)))
        .exercising(
            (devfs, device) -> {
              try (CharHandle entropy = devfs.openChar(PATH)) {
                assertThat(entropy.read(ByteBuffer.allocate(1))).isOne();
              }
            })
        .tests();
  }

  @Test
  void everyByteIsReadOnceWhateverTheSizesOfAnswersAndReads() throws Exception {
    Random random = new Random(4);
    ByteArrayOutputStream given = new ByteArrayOutputStream();
    fake.serve(
        chain -> {
          byte[] bytes = new byte[random.nextBoolean() ? 0 : random.nextInt(chain.room() + 1)];
          random.nextBytes(bytes);
          given.writeBytes(bytes);
          chain.finish(bytes);
        });
    try (VirtioRig rig = VirtioRig.start(fake, new RngDriver());
        CharHandle entropy = rig.devfs().openChar(PATH)) {
      ByteBuffer read = ByteBuffer.allocate(200_000);
      while (read.position() < read.capacity()) {
        entropy.read(
            read.limit(Math.min(read.capacity(), read.position() + 1 + random.nextInt(6000))));
      }
      assertThat(read.flip()).isEqualTo(ByteBuffer.wrap(given.toByteArray(), 0, read.limit()));
    }
  }

  @Test
  void deviceWithNothingToGiveMakesReadersWaitAndIsNoFault() throws Exception {
    try (VirtioRig rig = VirtioRig.start(fake.withTimeout(Duration.ofMillis(1)), new RngDriver());
        CharHandle entropy = rig.devfs().openChar(PATH)) {
      ByteBuffer read = ByteBuffer.allocate(8);
      assertThat(entropy.read(read, Duration.ofMillis(20))).isZero();
      Future<Integer> reader = VirtioRig.inBackground(() -> entropy.read(read));
      fake.take().finish((byte) 7, (byte) 9);
      assertThat(reader.get()).isEqualTo(2);
      assertThat(read.array()).startsWith(7, 9);
      assertThat(rig.failures()).isEmpty();
    }
  }

  @Test
  void unplugEndsAWaitingRead() throws Exception {
    try (VirtioRig rig = VirtioRig.start(fake, new RngDriver());
        CharHandle entropy = rig.devfs().openChar(PATH)) {
      Future<Integer> reader = VirtioRig.inBackground(() -> entropy.read(ByteBuffer.allocate(8)));
      rig.unplug();
      assertThatThrownBy(reader::get).hasCauseInstanceOf(DeviceGoneException.class);
    }
  }
}
