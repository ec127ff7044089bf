package dev.renga.drivers.virtioconsole;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.CharHandle;
import dev.renga.testkit.Conformance;
import dev.renga.virtio.testkit.DeviceRing.Chain;
import dev.renga.virtio.testkit.FakeDevice;
import dev.renga.virtio.testkit.VirtioRig;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

class ConsoleDriverTest {
  @TestFactory
  Stream<DynamicTest> conforms() {
    return Conformance.of(new ConsoleDriver(), () -> new FakeDevice(3).serve(this::takeOutput))
        .exercising(
            (devfs, device) -> {
              try (CharHandle port = devfs.openChar("console/virtio/0")) {
                port.write(ByteBuffer.allocate(5000));
                port.read(ByteBuffer.allocate(1), Duration.ZERO);
              }
            })
        .tests();
  }

  private void takeOutput(Chain chain) {
    if (chain.room() == 0) {
      chain.finish();
    }
  }

  @Test
  void writerWaitsForSlowDeviceAndLosesNothing() throws Exception {
    byte[] bytes = new byte[100_000];
    new Random(1).nextBytes(bytes);
    FakeDevice fake = new FakeDevice(3);
    try (VirtioRig rig = VirtioRig.start(fake, new ConsoleDriver());
        CharHandle port = rig.devfs().openChar("console/virtio/0")) {
      Future<Integer> writer = VirtioRig.inBackground(() -> port.write(ByteBuffer.wrap(bytes)));
      VirtioRig.await("both queues to fill", () -> fake.heldChains() == 32);
      assertThat(writer).isNotDone();
      ByteBuffer received = ByteBuffer.allocate(bytes.length);
      while (received.hasRemaining()) {
        Chain chain = fake.take();
        received.put(chain.input());
        takeOutput(chain);
      }
      assertThat(writer.get()).isEqualTo(bytes.length);
      assertThat(received.array()).isEqualTo(bytes);
    }
  }
}
