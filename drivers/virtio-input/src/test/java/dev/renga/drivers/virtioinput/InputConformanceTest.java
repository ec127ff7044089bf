package dev.renga.drivers.virtioinput;

import static org.assertj.core.api.Assertions.assertThat;

import dev.renga.devfs.CharHandle;
import dev.renga.devfs.Devfs;
import dev.renga.devfs.InputEvent;
import dev.renga.testkit.Conformance;
import dev.renga.virtio.testkit.FakeDevice;
import java.nio.ByteBuffer;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class InputConformanceTest {
  @TestFactory
  Stream<DynamicTest> conforms() {
    return Conformance.of(new InputDriver(), () -> new FakeDevice(18))
        .exercising(InputConformanceTest::press)
        .tests();
  }

  private static void press(Devfs devfs, FakeDevice device) throws Exception {
    try (CharHandle input = devfs.openChar("/dev/input/other/0")) {
      if (device.heldChains() > 0) {
        device.take().finish(new byte[] {1, 0, 30, 0, 1, 0, 0, 0});
      }
      ByteBuffer record = ByteBuffer.allocate(InputEvent.BYTES);
      input.read(record);
      assertThat(InputEvent.readFrom(record.flip()))
          .isEqualTo(new InputEvent(InputEvent.KEY, 30, 1));
    }
  }
}
